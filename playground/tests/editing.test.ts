import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { REPOSITORY } from "../scripts/paths";
import { inBrowser } from "./playground";

const scenario = inBrowser();

scenario("an error is marked in place as one types, and goes when it is mended", async (app) => {
  await app.open("");
  await app.editor.pressSequentially("{- 😀 -} def two : Nat := true");
  await app.checked();
  assert.deepEqual(await app.texts(".marked-error"), ["true"]);
  await app.shows("#problems .error", /Bool.*Nat|Nat.*Bool/);
  await app.page.locator(".marked-error").hover();
  await app.shows(".cm-tooltip .error", "Bool");

  await app.button("line 1").click();
  await app.page.keyboard.type("2");
  await app.checked();
  assert.equal(await app.text(), "{- 😀 -} def two : Nat := 2");
  assert.deepEqual(await app.texts(".marked-error, #problems *"), []);
});

scenario("a warning is marked in place", async (app) => {
  await app.open("def f (b : Bool) : Nat := match b with | _ => 0 | true => 1 end");
  await app.shows(".marked-warning", "true");
});

scenario("a hole has its goal and its context in the panel and on hover", async (app) => {
  await app.open("def f (n : Nat) : n + 0 == n := ?\ndef unfinished (");
  await app.checked();
  assert.deepEqual(await app.texts("#goals p"), ["? : n + 0 == n", "n : Nat"]);
  await app.editor.locator(".hole").hover();
  await app.shows(".cm-tooltip", "n + 0 == n");
  assert.deepEqual(await app.texts(".cm-tooltip p"), ["? : n + 0 == n", "n : Nat"]);
});

scenario("a name has its type on hover, and is completed", async (app) => {
  await app.open("-- Twice as much.\ndef Double (n : Nat) : Nat := n + n\n#eval Double 1\n");
  await app.editor.locator(".type", { hasText: "Double" }).hover();
  await app.shows(".cm-tooltip", /Double : .*Nat.*Twice as much/);
  await app.editor.press("ControlOrMeta+End");
  await app.page.keyboard.type("#eval Dou");
  await app.page.getByRole("option", { name: /^Double/ }).click();
  assert.match(await app.text(), /\n#eval Double$/);
});

scenario("the missing branches of a match are added", async (app) => {
  await app.open("def f (b : Bool) : Nat :=\n  match b with\n  | true => 1\n  end");
  await app.page
    .locator("#problems")
    .getByRole("button", { name: /missing/ })
    .click();
  await app.checked();
  assert.match(await app.text(), /\| false => \?/);
  assert.deepEqual(await app.texts("#problems *"), []);
});

scenario("each keyword of the lexer is highlighted, but not in a comment", async (app) => {
  const lexer = readFileSync(join(REPOSITORY, "src/syntax/token.rs"), "utf8");
  const lists = lexer.match(/const (KEYWORDS|COMMANDS)[^;]*/g)?.join() ?? "";
  const keywords: string[] = lists.match(/(?<=")[#\w]+(?=")/g) ?? [];
  assert.ok(keywords.includes("def") && keywords.includes("#eval"));
  await app.open(`{- let {- -}\nlet -} letter ${keywords.join(" ")} -- let`);
  assert.deepEqual(await app.texts(".keyword"), keywords);
});

scenario("Tab leaves the editor", async (app) => {
  await app.open("#eval nope");
  await app.checked();
  await app.editor.press("Tab");
  assert.deepEqual(await app.texts("button:focus"), ["line 1"]);
});
