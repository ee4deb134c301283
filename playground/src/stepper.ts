// Steps through the stages of a trace.

import { byId, element } from "./dom";
import type { Stage } from "./protocol";

/** How many characters are shown of what a step has changed, and on each side of that. */
const WINDOW = 4000;

export class Stepper {
  readonly #panel = byId("stepper", HTMLElement);
  readonly #query = byId("query", HTMLSelectElement);
  readonly #slider = byId("step", HTMLInputElement);
  readonly #count = byId("count", HTMLElement);
  readonly #rule = byId("rule", HTMLElement);
  readonly #term = byId("term", HTMLElement);
  #stages: Stage[] = [];
  #at = 0;

  /** `onChoose` gets the line of a query that the user wants instead. */
  constructor(onChoose: (line: number) => void) {
    this.#query.addEventListener("change", () => onChoose(Number(this.#query.value)));
    this.#slider.addEventListener("input", () => this.#go(this.#slider.valueAsNumber));
    const moves = [
      { id: "first", key: "Home", by: -Infinity },
      { id: "previous", key: "ArrowLeft", by: -1 },
      { id: "next", key: "ArrowRight", by: 1 },
      { id: "last", key: "End", by: Infinity },
    ];
    for (const { id, key, by } of moves) {
      byId(id, HTMLButtonElement).addEventListener("click", () => this.#go(this.#at + by));
      this.#panel.addEventListener("keydown", (event) => {
        if (event.key !== key || event.altKey || event.metaKey || event.target === this.#query)
          return;
        event.preventDefault();
        this.#go(this.#at + by);
      });
    }
  }

  hide(): void {
    this.#panel.hidden = true;
    this.#stages = [];
  }

  /** Starts on the query at `line`, which is one of `lines`. */
  begin(lines: number[], line: number): void {
    this.#query.replaceChildren();
    for (const it of new Set(lines)) {
      this.#query.add(new Option(`#eval on line ${it}`, String(it), false, it === line));
    }
    this.#stages = [];
    this.#panel.hidden = false;
    this.#go(0);
    if (document.activeElement !== this.#query) this.#slider.focus({ preventScroll: true });
  }

  add(stage: Stage): void {
    if (this.#stages.push(stage) === 1) this.#go(0);
    else this.#showCount();
  }

  get #last(): number {
    return Math.max(this.#stages.length - 1, 0);
  }

  #go(step: number): void {
    this.#at = Math.min(Math.max(step, 0), this.#last);
    this.#showCount();
    const { rule, term } = this.#stages[this.#at] ?? { rule: null, term: "" };
    this.#rule.textContent = rule ?? "start";
    this.#slider.ariaValueText = `step ${this.#at}, ${this.#rule.textContent}`;

    const [from, to] = changeIn(term, this.#stages[this.#at - 1]?.term ?? term);
    const mark = element("mark", "", head(term.slice(from, to)));
    this.#term.replaceChildren(tail(term.slice(0, from)), mark, head(term.slice(to)));
    this.#term.scrollTop = mark.offsetTop - this.#term.clientHeight / 3;
  }

  #showCount(): void {
    this.#slider.max = String(this.#last);
    this.#slider.valueAsNumber = this.#at;
    this.#count.textContent = `step ${this.#at} of ${this.#last}`;
  }
}

/** The part of `term` between the whole words that it starts and ends with as `earlier` does. */
function changeIn(term: string, earlier: string): [from: number, to: number] {
  if (term === earlier) return [0, 0];
  const shorter = Math.min(term.length, earlier.length);
  let [start, end] = [0, 0];
  while (start < shorter && term[start] === earlier[start]) start++;
  while (start + end < shorter && term.at(-1 - end) === earlier.at(-1 - end)) end++;
  let [from, to] = [start, term.length - end];
  const isInWord = (offset: number) => /[^\s()[\]<>,]/.test(term.charAt(offset));
  while (isInWord(from - 1)) from--;
  while (isInWord(to)) to++;
  return [from, to];
}

function head(text: string): string {
  return text.length > WINDOW ? `${text.slice(0, WINDOW)} … ` : text;
}

function tail(text: string): string {
  return text.length > WINDOW ? ` … ${text.slice(-WINDOW)}` : text;
}
