// How a problem and a goal look, in a panel or in a tooltip.

import { type Child, clipped, element } from "./dom";
import type { Goal, Problem } from "./protocol";

/** `controls` follow its message. */
export function problemCard(problem: Problem, ...controls: Child[]): HTMLElement {
  const { severity, message, excerpt, notes } = problem;
  const namesFlag = notes.some((note) => /`--[a-z]/.test(note));
  const allNotes = namesFlag
    ? [...notes, "note: flags are for the installed `geq` command"]
    : notes;
  return element(
    "div",
    `problem ${severity}`,
    element(
      "p",
      "headline",
      element("strong", "severity", severity),
      " ",
      element("span", "message", ...prose(message)),
      " ",
      ...controls,
    ),
    excerpt !== null && element("pre", "excerpt", excerpt),
    ...allNotes.map((note) => element("p", "aside", ...prose(note))),
  );
}

/** `subject` with its type, and under that the variables in scope. */
export function goalCard(
  subject: string,
  { ty, context }: Goal,
  ...controls: Child[]
): HTMLElement {
  const typing = (className: string, name: string, type: string) =>
    element("p", className, element("span", "name", name), " : ", clipped(type));
  const variables = context.map(([name, type]) => typing("variable", name, type));
  return element(
    "div",
    "goal",
    ...controls,
    typing("target", subject, ty),
    variables.length > 0 && element("div", "context", ...variables),
  );
}

/** A message, with what it has in backticks set as code. */
export function prose(text: string): Child[] {
  const pieces = text.split(/`([^`]+)`/);
  return pieces.map((piece, index) => (index % 2 ? element("code", "", clipped(piece)) : piece));
}
