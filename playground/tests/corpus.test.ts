// The module against the native `geq`, on every file of the corpus.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cargoBuild } from "../scripts/cargo";
import { readCorpus } from "../scripts/corpus";
import { CORPUS } from "../scripts/paths";
import { encode } from "../src/link";
import { inBrowser, type Playground } from "./playground";

const scenario = inBrowser();

const [geq = ""] = process.env.GEQ
  ? [process.env.GEQ]
  : cargoBuild("cargo build --release --bin geq");

/** What a run prints: its results, and the message and the first line of each diagnostic. */
interface Printed {
  values: string[];
  messages: string[];
  places: string[];
}

function placesIn(text: string): string[] {
  return text.match(/(?<=^ *--> ).*/gm) ?? [];
}

function native(path: string): Printed {
  const options = { cwd: CORPUS, encoding: "utf8", maxBuffer: Infinity } as const;
  const { error, stdout, stderr } = spawnSync(geq, ["run", path], options);
  assert.ifError(error);
  const messages = stderr.match(/(?<=^(error|warning|blame): ).*/gm) ?? [];
  return {
    values: stdout.split("\n").slice(0, -1),
    messages: messages.map((message) => message.replaceAll("`", "")),
    places: placesIn(stderr),
  };
}

async function inPage(app: Playground): Promise<Printed> {
  await app.command("Run");
  const more = app.page.locator("#output").getByRole("button", { name: /^Show (all|more)/ });
  while ((await more.count()) > 0) await more.first().dispatchEvent("click");
  return {
    values: await app.texts("#output .value"),
    messages: await app.texts("#output :is(.message, .failure)"),
    places: placesIn((await app.texts("#output .excerpt")).join("\n")),
  };
}

scenario("each file of the corpus gives the native results and diagnostics", async (app) => {
  const corpus = readCorpus();
  assert.ok(corpus.some(({ path }) => path.endsWith(".lam")));
  await app.open("");
  for (const program of corpus) {
    const { path } = program;
    await app.page.goto(app.url + (await encode(program)));
    await app.shows("#path", path);
    assert.deepEqual({ path, ...(await inPage(app)) }, { path, ...native(path) });
  }
});

scenario("an example that imports a file is chosen from the menu, and works", async (app) => {
  await app.visit();
  await app.page.getByLabel("Examples").selectOption({ label: "5 proved" });
  await app.shows(".cm-line", "../lib/lists.geq");
  await app.checked();
  assert.deepEqual(await app.texts("#problems *"), []);
  assert.deepEqual(await inPage(app), native("stages/5_proved.geq"));
});
