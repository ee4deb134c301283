import assert from "node:assert/strict";
import { inBrowser, type Playground } from "./playground";

const scenario = inBrowser();

/** What comes before the core of a term at each level, that core, and what comes after. */
type Shape = [before: string, core: string, after: string];

const SHAPES: Shape[] = [
  ["(", "1", ")"],
  ["suc (", "1", ")"],
  ["(1, ", "1", ")"],
  ["[", "1", "]"],
  ["fun (x : Nat) => ", "x", ""],
  ["Nat -> ", "Nat", ""],
  ["let x := 1 in ", "x", ""],
  ["", "1", " + 1"],
  ["", "1", " :: ?"],
  ["if false then 0 else ", "1", ""],
  ["match 1 with | zero => 0 | suc n => ", "n", " end"],
];

const UNTYPED_SHAPES: Shape[] = [
  ["(", "x", " y)"],
  ["f (", "x", ")"],
];

function nest([before, core, after]: Shape, depth: number): string {
  return before.repeat(depth) + core + after.repeat(depth);
}

/** Both checking and an audit must get through a program of this many `queries`. */
async function assertWorks(app: Playground, queries: number): Promise<void> {
  await app.command("Audit");
  assert.deepEqual(await app.texts("#output :is(.problem, .failure)"), []);
  assert.equal((await app.texts("#output .value")).length, queries);
  await app.checked();
  assert.deepEqual(await app.texts("#problems > *"), []);
}

for (const [path, query, shapes] of [
  ["new/typed.geq", "#eval ", SHAPES],
  ["new/untyped.lam", "", UNTYPED_SHAPES],
] as const) {
  const program = (depth: number) => shapes.map((it) => query + nest(it, depth)).join("\n");

  scenario(`in ${path} each way to nest works just under the limit`, async (app) => {
    await app.open(program(195), path);
    await assertWorks(app, shapes.length);
    await app.command("Trace");
    assert.equal((await app.texts("#output .value")).length, 1);
  });

  scenario(`in ${path} each is refused far over it`, async (app) => {
    await app.open(program(5000), path);
    await app.command("Run");
    await app.checked();
    const refusals = shapes.map(() => "this term is nested beyond the limit of 200 levels");
    assert.deepEqual(await app.texts("#output .message"), refusals);
    assert.deepEqual(await app.texts("#problems .message"), refusals);
  });
}

scenario(
  "types that unfold to a great depth are compared, even deep inside a term",
  async (app) => {
    const cast = "(fun (f : Arrows 3000) => (f :: Nat -> Arrows' 2999))";
    const arrows = (name: string) =>
      `def ${name} (n : Nat) : Type := match n with | zero => Nat | suc k => Nat -> ${name} k end`;
    const query = nest(["suc (", `let f := ${cast} in 0`, ")"], 185);
    await app.open(`${arrows("Arrows")}\n${arrows("Arrows'")}\n#eval ${query}`);
    await assertWorks(app, 1);
  },
);
