import assert from "node:assert/strict";
import { deflateSync } from "node:zlib";
import { encode } from "../src/link";
import { inBrowser } from "./playground";

const scenario = inBrowser();

const MARKUP = "<img src=x onerror=alert(1)><b id=injected>&amp;</b>";

function fragmentOf(plain: string): string {
  return `#program=${deflateSync(plain).toString("base64url")}`;
}

scenario(
  "a shared link restores its program",
  async (app) => {
    const text = "-- naïve 😀 100% #?&\ndef αβ := λ (x : Nat) => x\n#eval αβ 3";
    await app.visit();
    await app.write(text);
    await app.button("Share").click();
    await app.shows("#notice", "copied");
    const link = await app.page.evaluate(() => navigator.clipboard.readText());
    await app.page.goto("about:blank");
    await app.page.goto(link);
    await app.shows(".cm-line", "naïve");
    assert.equal(await app.text(), text);
  },
  { permissions: ["clipboard-read", "clipboard-write"] },
);

scenario("an edit survives a reload, and so does the language", async (app) => {
  await app.open("", "new/terms.lam");
  const before = app.page.url();
  await app.write("(\\x.x) y");
  await app.page.waitForURL((url) => url.href !== before);
  await app.page.reload();
  await app.shows("#path", "new/terms.lam");
  await app.command("Run");
  assert.deepEqual(await app.texts("#output .value"), ["y"]);
});

scenario("choosing an example can be undone, or gone back from", async (app) => {
  await app.open("");
  await app.write("#eval 6 * 7");
  const choose = () => app.page.getByLabel("Examples").selectOption("untyped/capture.lam");
  const entries = await app.page.evaluate(() => history.length);
  await choose();
  await app.shows(".cm-line", "Substitution never captures");
  while ((await app.page.evaluate(() => history.length)) === entries) await app.checked();
  await app.page.goBack();
  await app.shows(".cm-line", "#eval 6 * 7");

  await choose();
  await app.editor.press("ControlOrMeta+z");
  await app.command("Run");
  assert.deepEqual(await app.texts("#output .value"), ["42"]);
});

scenario("a damaged or huge link is refused, and the page works", async (app) => {
  const whole = await encode({ path: "a.geq", text: "#eval 1 + 2 + 3" });
  for (const [fragment, reason] of [
    [whole.slice(0, -3), "damaged"],
    [whole.slice(0, 20) + "AAAA" + whole.slice(24), "damaged"],
    ["#program=%%%", "damaged"],
    ["#something-else", "damaged"],
    [fragmentOf(`${MARKUP}.geq\n#eval 1`), "damaged"],
    [fragmentOf(`a.geq\n${" ".repeat(100_000_000)}`), "too large"],
    [`#program=${"A".repeat(600_000)}`, "too large"],
  ] as const) {
    await app.visit(fragment);
    await app.shows("#notice", reason);
  }
  await app.command("Run");
  assert.equal((await app.texts("#output .value")).length, 3);
});

scenario("a program that is too large for a link leaves no link to an older one", async (app) => {
  await app.open("#eval 1");
  await app.write(`-- ${"long ".repeat(250_000)}`);
  await app.shows("#notice", "too large to keep in a link");
  assert.equal(app.page.url(), app.url);
});

scenario("markup stays text in the program, its errors, its results and its blame", async (app) => {
  const injected = () => app.page.locator("#injected, img[onerror], b").count();
  await app.open(`import "${MARKUP}"`);
  await app.command("Run");
  assert.equal(await app.text(), `import "${MARKUP}"`);
  await app.shows("#problems .message", MARKUP);
  await app.shows("#output .message", MARKUP);
  await app.shows("#output .excerpt", MARKUP);
  await app.page.locator(".marked-error").first().hover();
  await app.shows(".cm-tooltip", MARKUP);
  assert.equal(await injected(), 0);

  // A cast prints as a tag would.
  await app.open(
    `data b : Type where | c\ndef p : 1 == 2 := ? -- ${MARKUP}\n#eval (c :: ?) :: b\n#eval p`,
  );
  await app.command("Audit");
  await app.shows("#output .excerpt", MARKUP);
  await app.command("Trace");
  await app.shows("#term", "<b <= ?[Type]>");
  assert.equal(await injected(), 0);
});

scenario("the page's policy lets no inline script run", async (app) => {
  await app.visit();
  app.page.removeAllListeners("console");
  await assert.rejects(
    app.page.addScriptTag({ content: "document.title = 'ran'" }),
    /Content.Security/,
  );
  assert.equal(await app.page.title(), "geq playground");
});
