// The panel with what the last command has printed.

import { problemCard, prose } from "./cards";
import { button, byId, clipped, element } from "./dom";
import type { Editor } from "./editor";
import { startOfLine } from "./places";
import type { Problem } from "./protocol";

/** How many entries are shown before the user has to ask for more. */
const PAGE = 500;

export class Output {
  readonly #editor: Editor;
  readonly #list = byId("output", HTMLElement);
  readonly #more = button("link more", "Show more", () => this.#turnPage());
  #heldBack: HTMLElement[] = [];
  #room = PAGE;

  constructor(editor: Editor) {
    this.#editor = editor;
  }

  clear(): void {
    this.#list.replaceChildren();
    this.#heldBack = [];
    this.#room = PAGE;
  }

  value(line: number, value: string): void {
    const place = this.#editor.linkTo(startOfLine(line));
    this.#add(element("div", "result", place, element("samp", "value", clipped(value))));
  }

  problem(problem: Problem): void {
    this.#add(problemCard(problem, problem.range && this.#editor.linkTo(problem.range)));
  }

  note(text: string): void {
    this.#add(element("p", "note", ...prose(text)));
  }

  counterexample(definition: string, call: string): void {
    const add = button("link", "Add to the program", () => this.#editor.append(call));
    const caption = element("p", "", element("code", "", definition), " is refuted. ", add);
    this.#add(element("div", "counterexample", caption, element("samp", "call", clipped(call))));
  }

  /** It is shown however much has come before it. */
  failure(message: string): void {
    const text = `geq could not go on: ${message}. The next command starts it afresh.`;
    this.#list.append(element("p", "note failure", text));
  }

  #add(entry: HTMLElement): void {
    if (this.#room > 0) {
      this.#room--;
      this.#list.append(entry);
    } else if (this.#heldBack.push(entry) === 1) {
      this.#list.append(this.#more);
    }
  }

  #turnPage(): void {
    this.#more.before(...this.#heldBack.splice(0, PAGE));
    if (this.#heldBack.length === 0) this.#more.remove();
  }
}
