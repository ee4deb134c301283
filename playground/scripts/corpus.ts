// Reads the corpus, for the page's examples and for the tests.

import { readdirSync, readFileSync } from "node:fs";
import { join, sep } from "node:path";
import type { Program } from "../src/protocol";
import { CORPUS } from "./paths";

/** The menu starts with these, in this order. */
const FIRST = ["paper/quicksort.geq", "paper/", "basics/", "stages/", "gradual/"];

/** These are not written to be read. */
const NOT_OFFERED = ["generated/", "regressions/"];

export function readCorpus(): Program[] {
  return readdirSync(CORPUS, { recursive: true, encoding: "utf8" })
    .filter((path) => /\.(geq|lam)$/.test(path))
    .map((path) => path.replaceAll(sep, "/"))
    .sort()
    .map((path) => ({ path, text: readFileSync(join(CORPUS, path), "utf8").replaceAll("\r", "") }));
}

/** The module that `src/corpus.d.ts` declares, as JSON. */
export function corpusModule(): string {
  const corpus = readCorpus();
  const rank = ({ path }: Program) => [...FIRST, ""].findIndex((start) => path.startsWith(start));
  const examples = corpus
    .filter(({ path }) => !NOT_OFFERED.some((folder) => path.startsWith(folder)))
    .sort((a, b) => rank(a) - rank(b))
    // A page has no exit status.
    .map(({ path, text }) => ({ path, text: text.replace(/^-- exit: \d+\n/, "") }));
  const libraries = corpus
    .filter(({ path }) => path.startsWith("lib/"))
    .map(({ path, text }) => [path, text]);
  return JSON.stringify({ examples, libraries: Object.fromEntries(libraries) as unknown });
}
