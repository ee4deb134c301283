// Between geq's lines and columns and the editor's offsets.

import type { Text } from "@codemirror/state";
import type { Position, Range } from "./protocol";

/** What lies past the end of a line, or of the text, is at that end. */
export function offsetsOf(text: Text, { start, end }: Range): { from: number; to: number } {
  const offset = ({ line, column }: Position) => {
    if (line >= text.lines) return text.length;
    const { from, to } = text.line(line + 1);
    return Math.min(from + column, to);
  };
  return { from: offset(start), to: offset(end) };
}

export function positionAt(text: Text, offset: number): Position {
  const { number, from } = text.lineAt(offset);
  return { line: number - 1, column: offset - from };
}

/** The start of a line that counts from 1. */
export function startOfLine(line: number): Range {
  const start = { line: line - 1, column: 0 };
  return { start, end: start };
}
