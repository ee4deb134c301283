// What checking has found: the problems and the goals, in their panels and in the editor.

import { goalCard, problemCard } from "./cards";
import { byId, element } from "./dom";
import type { Editor } from "./editor";
import type { Problem, Report } from "./protocol";

export class Findings {
  readonly #editor: Editor;
  readonly #problems = byId("problems", HTMLElement);
  readonly #goals = byId("goals", HTMLElement);
  readonly #summary = byId("summary", HTMLElement);
  /** Slow work often reports the same again, and to redraw would lose the user's focus. */
  #shown = "";

  constructor(editor: Editor) {
    this.#editor = editor;
  }

  show(report: Report): void {
    const key = JSON.stringify([this.#editor.version, report]);
    if (key === this.#shown) return;
    this.#shown = key;
    const { problems, goals, omitted } = report;
    this.#editor.mark("checking", problems);
    this.#summary.textContent = summarise(problems);
    this.#problems.replaceChildren(...problems.map((problem) => this.#card(problem)));
    this.#goals.replaceChildren(
      ...goals.map((goal) => goalCard("?", goal, this.#editor.linkTo(goal.range))),
    );
    if (omitted > 0) this.#remark(`Left out: ${omitted} more problems or goals.`);
  }

  clear(): void {
    this.show({ problems: [], goals: [], omitted: 0 });
  }

  /** Says why what is shown may not be all. */
  interrupt(reason: string): void {
    this.#summary.textContent = "unfinished";
    this.#remark(reason);
  }

  setBusy(isBusy: boolean): void {
    this.#problems.ariaBusy = String(isBusy);
  }

  #remark(text: string): void {
    this.#problems.prepend(element("p", "note", text));
  }

  #card(problem: Problem): HTMLElement {
    const offers = problem.fixes.map((fix) => this.#editor.offer(fix));
    return problemCard(problem, problem.range && this.#editor.linkTo(problem.range), ...offers);
  }
}

function summarise(problems: Problem[]): string {
  return problems.length === 0 ? "none found" : `${problems.length} found`;
}
