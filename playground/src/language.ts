// Highlighting, which needs no answer from a worker. It follows geq's `src/syntax/lexer.rs`.

import {
  HighlightStyle,
  StreamLanguage,
  type StringStream,
  syntaxHighlighting,
} from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { tags } from "@lezer/highlight";

const GEQ_KEYWORDS =
  /^(def|data|where|import|fun|let|in|if|then|else|match|as|return|rec|with|end|J|refl|err|Type)$/;
const LAM_KEYWORDS = /^(let|in|if|then|else)$/;

const NAME = /^(?!λ)[\p{Alphabetic}_](?:(?!λ)[\p{Alphabetic}\p{N}\p{M}_'])*/u;

interface State {
  /** How many `{-` are open. */
  comments: number;
  /** Whether a name here is being declared. */
  declares: boolean;
}

function blockComment(stream: StringStream, state: State): string {
  do {
    if (stream.match("{-")) state.comments++;
    else if (stream.match("-}")) state.comments--;
    else stream.next();
  } while (state.comments > 0 && !stream.eol());
  return "comment";
}

function token(stream: StringStream, state: State, keywords: RegExp): string | null {
  if (state.comments > 0 || stream.match("{-", false)) return blockComment(stream, state);
  if (stream.eatSpace()) return null;
  if (stream.match(/^--.*/)) return "comment";
  const declares = state.declares;
  state.declares = false;
  if (stream.match(NAME)) {
    const name = stream.current();
    if (keywords.test(name)) {
      state.declares = name === "def" || name === "data";
      return "keyword";
    }
    if (declares) return "variableName.definition";
    return /^\p{Lu}/u.test(name) ? "typeName" : null;
  }
  if (stream.match(/^(#[a-z]+|[λ℧\\])/)) return "keyword";
  if (stream.match(/^\d+(\.\d+)?/)) return "number";
  if (stream.match(/^"[^"]*"?/)) return "string";
  if (stream.match("?")) return "atom";
  if (stream.match(/^[-+*=<>:&|→×≤≥]/)) return "operator";
  stream.match(/^(\.\d+|.)/su);
  return null;
}

function define(keywords: RegExp): Extension {
  return StreamLanguage.define<State>({
    startState: () => ({ comments: 0, declares: false }),
    token: (stream, state) => token(stream, state, keywords),
    languageData: {
      commentTokens: { line: "--", block: { open: "{-", close: "-}" } },
      wordChars: "'",
    },
  });
}

const [geq, lam] = [define(GEQ_KEYWORDS), define(LAM_KEYWORDS)];

export function languageOf(path: string): Extension {
  return path.endsWith(".lam") ? lam : geq;
}

export const highlighting = syntaxHighlighting(
  HighlightStyle.define([
    { tag: tags.keyword, class: "keyword" },
    { tag: tags.comment, class: "comment" },
    { tag: [tags.number, tags.string], class: "literal" },
    { tag: tags.typeName, class: "type" },
    { tag: tags.definition(tags.variableName), class: "declared" },
    { tag: tags.operator, class: "operator" },
    { tag: tags.atom, class: "hole" },
  ]),
);
