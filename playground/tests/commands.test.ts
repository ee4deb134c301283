import assert from "node:assert/strict";
import { inBrowser } from "./playground";

const scenario = inBrowser();

const SQUARE = "def same (n : Nat) : n * n == n := ?";

scenario("the page opens with quicksort, which runs and is blamed", async (app) => {
  await app.visit();
  await app.shows("#path", "paper/quicksort.geq");
  await app.command("Run");
  assert.deepEqual(await app.texts("#output .value"), [
    "([1.1, 2.2, 2.2, 3.3], refl 4)",
    "([1.1, 2.2, 3.3], refl 3)",
    "([1.1, 2.2, 3.3], refl (suc (suc (suc err))))",
  ]);
  await app.shows("#output .blame", "an omitted proof is false");
  await app.shows(".cm-line:has(.marked-blame)", "(front.1 ++ [h] ++ back.1, ?)");
});

scenario("an audit finds a false proof that a run does not look at", async (app) => {
  await app.open(`${SQUARE}\n#eval let p := same 2 in 7`);
  await app.editor.press("ControlOrMeta+Enter");
  await app.shows("#status", "Run took");
  assert.deepEqual(await app.texts("#output > * > :is(.value, .headline)"), ["7"]);
  await app.command("Audit");
  await app.shows("#output .blame", "came to 4 and 2");
  await app.shows("#output .note", "0 held, 1 failed");
});

scenario("refute finds a call, blames the `?`, and adds the call", async (app) => {
  await app.open(`${SQUARE}\ndef fine (n : Nat) : n + 0 == n := ?`);
  await app.checked();
  assert.deepEqual(await app.texts(".marked-blame"), []);
  await app.command("Refute");
  assert.deepEqual(await app.texts("#output .call"), ["#eval same 2"]);
  await app.shows("#output .blame", "came to 4 and 2");
  await app.shows("#output .note", /fine: \d+ cases passed/);
  assert.deepEqual(await app.texts(".cm-line:has(.marked-blame)"), [SQUARE]);
  await app.button("Add to the program").click();
  assert.match(await app.text(), /\?\n#eval same 2\n$/);
  await app.shows("#stale", "edited since");
});

scenario("a trace is stepped through by buttons, keys and the slider", async (app) => {
  await app.open("#eval (true :: ?) :: Nat\n#eval (fun (b : Bool) => b) false");
  await app.command("Trace");
  const stage = async () => (await app.texts("#rule, #count, #term")).join(" | ");
  assert.equal(await stage(), "start | step 0 of 2 | <Nat <= ?[Type]> (<?[Type] <= Bool> true)");
  await app.button("Next step").click();
  assert.equal(await stage(), "RedCastUpDown | step 1 of 2 | <Nat <= Bool> true");
  await app.page.keyboard.press("ArrowRight");
  await app.page.keyboard.press("ArrowRight");
  assert.equal(await stage(), "RedCastHeadErr | step 2 of 2 | err[Nat]");
  await app.page.getByRole("slider", { name: "Step" }).fill("1");
  assert.match(await stage(), /^RedCastUpDown/);

  await app.page.getByLabel("Query to trace").selectOption("2");
  await app.shows("#output .value", "false");
  await app.button("Last step").click();
  assert.equal(await stage(), "RedBeta | step 1 of 1 | false");
});

scenario("a trace that never ends is cut short", async (app) => {
  await app.open(
    "def spin (b : Bool) : Bool := if b then spin false else spin true\n#eval spin true",
  );
  await app.command("Trace");
  await app.shows("#output .note", "ends after 10000 steps");
  await app.button("Last step").click();
  await app.shows("#count", "step 10000 of 10000");
});

scenario("a command that has nothing to do says so", async (app) => {
  await app.open("def two := 2");
  for (const [command, note] of [
    ["Run", "well typed"],
    ["Refute", "nothing to refute"],
    ["Trace", "no #eval to trace"],
  ] as const) {
    await app.command(command);
    await app.shows("#output .note", note);
  }
});

scenario("long output is shown a part at a time", async (app) => {
  await app.open(`#eval ${"9".repeat(6000)}\n${"#eval 1\n".repeat(600)}`);
  await app.command("Run");
  assert.equal((await app.texts("#output .value")).length, 500);
  await app.button("Show more").click();
  await app.button("Show all 6,000 characters").click();
  assert.deepEqual(await app.texts("#output .value"), [
    "9".repeat(6000),
    ...Array<string>(600).fill("1"),
  ]);
});

scenario(
  "on a phone nothing is wider than the window, and the output comes into view",
  async (app) => {
    await app.visit();
    await app.command("Trace");
    assert.equal(await app.page.evaluate(() => document.documentElement.scrollWidth), 320);
    for (const name of ["Run", "Stop", "Share", "Next step"]) {
      const box = await app.button(name).boundingBox();
      assert.ok(box && box.y >= 0 && box.y + box.height <= 640, name);
    }
  },
  { viewport: { width: 320, height: 640 }, hasTouch: true },
);
