// The grammars, under the tokeniser that VS Code uses.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { test } from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

const require = createRequire(import.meta.url);
await oniguruma.loadWASM(await readFile(require.resolve("vscode-oniguruma/release/onig.wasm")));
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async (scope) => require(`../syntaxes/${scope.split(".")[1]}.tmLanguage.json`),
});

/**
 * The pieces of `line` that are highlighted, each with the first part of its scope.
 * @param {string} language
 * @param {string} line
 * @returns {Promise<string[]>}
 */
async function highlights(language, line) {
  const grammar = await registry.loadGrammar(`source.${language}`);
  const tokens = grammar.tokenizeLine(line, textmate.INITIAL).tokens;
  return tokens
    .filter(({ scopes }) => scopes.length > 1)
    .map((it) => `${it.scopes[1].split(".")[0]} ${line.slice(it.startIndex, it.endIndex)}`);
}

test("a reserved word is not found inside a name", async () => {
  const found = await highlights("geq", "#eval λend' éif x1 12 ? λin");
  const expected = ["#eval", "λ"].map((word) => `keyword ${word}`);
  expected.push("constant 12", "constant ?", "keyword λ", "keyword in");
  assert.deepEqual(found, expected);
});

test("comments nest", async () => {
  const found = await highlights("geq", "{- {- -} if -} def one -- end");
  const code = found.filter((piece) => !piece.startsWith("comment"));
  assert.deepEqual(code, ["keyword def", "entity one"]);
});

test("an untyped term has its own reserved words", async () => {
  const found = await highlights("lam", "let def = \\x.x -- in");
  assert.deepEqual(found, ["keyword let", "keyword \\", "comment -- in"]);
});
