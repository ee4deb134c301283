// The editor: its text, its path, and the problems that are marked in it.

import {
  defaultKeymap,
  history,
  historyKeymap,
  invertedEffects,
  isolateHistory,
} from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { type Diagnostic, lintGutter, nextDiagnostic, setDiagnostics } from "@codemirror/lint";
import { search, searchKeymap } from "@codemirror/search";
import {
  Compartment,
  EditorState,
  type Extension,
  StateEffect,
  StateField,
} from "@codemirror/state";
import {
  EditorView,
  highlightActiveLineGutter,
  highlightSpecialChars,
  keymap,
  lineNumbers,
} from "@codemirror/view";
import { problemCard } from "./cards";
import { button, element } from "./dom";
import { highlighting, languageOf } from "./language";
import { offsetsOf } from "./places";
import type { Fix, Problem, Program, Range } from "./protocol";

const setPath = StateEffect.define<string>();

/** The path is a part of the state, so that to undo the choice of an example restores it too. */
const path = StateField.define<string>({
  create: () => "",
  update: (old, { effects }) => effects.findLast((effect) => effect.is(setPath))?.value ?? old,
  provide: (field) =>
    invertedEffects.of(({ startState, effects }) =>
      effects.some((effect) => effect.is(setPath)) ? [setPath.of(startState.field(field))] : [],
    ),
});

const language = new Compartment();

const basics: Extension = [
  EditorState.transactionExtender.of(({ effects }) => {
    const moved = effects.findLast((effect) => effect.is(setPath));
    return moved ? { effects: language.reconfigure(languageOf(moved.value)) } : null;
  }),
  highlighting,
  history(),
  lintGutter(),
  lineNumbers(),
  highlightActiveLineGutter(),
  highlightSpecialChars(),
  bracketMatching(),
  search({ top: true }),
  EditorView.contentAttributes.of({ "aria-label": "Program" }),
  keymap.of([
    // The page runs the program on that key.
    ...defaultKeymap.filter(({ key }) => key !== "Mod-Enter"),
    ...historyKeymap,
    ...searchKeymap,
    { key: "F8", run: nextDiagnostic },
  ]),
];

export function programOf(state: EditorState): Program {
  return { path: state.field(path), text: state.doc.toString() };
}

/** Who has found a problem: the checking that follows each edit, or a button. */
type Source = "checking" | "command";

export class Editor {
  readonly #view: EditorView;
  readonly #listeners: (() => void)[] = [];
  #problems: Partial<Record<Source, Problem[]>> = {};
  #version = 0;

  constructor(host: HTMLElement, program: Program, extensions: Extension) {
    // Outside a shadow root CodeMirror writes a `<style>`, which the page's policy forbids.
    const root = host.attachShadow({ mode: "open" });
    const styles = Object.assign(element("link", ""), { rel: "stylesheet", href: "editor.css" });
    root.appendChild(styles).addEventListener("load", () => this.#view.requestMeasure());
    this.#view = new EditorView({
      root,
      parent: root,
      doc: program.text,
      extensions: [
        path.init(() => program.path),
        language.of(languageOf(program.path)),
        basics,
        extensions,
        EditorView.updateListener.of(({ docChanged, startState, state }) => {
          if (docChanged || startState.field(path) !== state.field(path)) this.#edited();
        }),
      ],
    });
  }

  get program(): Program {
    return programOf(this.#view.state);
  }

  /** Changes with each edit, so that a late answer can be told from one about the present text. */
  get version(): number {
    return this.#version;
  }

  /** The line of the cursor, from 1. */
  get line(): number {
    const { doc, selection } = this.#view.state;
    return doc.lineAt(selection.main.head).number;
  }

  onEdit(listener: () => void): void {
    this.#listeners.push(listener);
  }

  /** Replaces the program, in one step that can be undone. */
  open(program: Program): void {
    const { path, text } = this.program;
    if (path === program.path && text === program.text) return;
    this.#view.dispatch(setDiagnostics(this.#view.state, []), {
      changes: { from: 0, to: text.length, insert: program.text },
      selection: { anchor: 0 },
      effects: setPath.of(program.path),
      annotations: isolateHistory.of("full"),
      scrollIntoView: true,
    });
  }

  /** Adds a line at the end. */
  append(line: string): void {
    const { doc } = this.#view.state;
    const insert = doc.lineAt(doc.length).length === 0 ? `${line}\n` : `\n${line}\n`;
    this.#replace(doc.length, doc.length, insert);
  }

  /** A button that selects `range`. */
  linkTo(range: Range): HTMLElement {
    return button("link place", `line ${range.start.line + 1}`, () => {
      const { from, to } = offsetsOf(this.#view.state.doc, range);
      const effects = EditorView.scrollIntoView(from, { y: "nearest", yMargin: 80 });
      this.#view.dispatch({ selection: { anchor: from, head: to }, effects });
      this.#view.focus();
    });
  }

  /** A button that applies `fix`, unless the text has changed by then. */
  offer({ title, range, text }: Fix): HTMLElement {
    const version = this.#version;
    return button("link", title.replaceAll("`", ""), () => {
      const { from, to } = offsetsOf(this.#view.state.doc, range);
      if (version === this.#version) this.#replace(from, to, text);
    });
  }

  /** Marks the `problems` of the present text, in place of those that `source` had found. */
  mark(source: Source, problems: Problem[]): void {
    this.#problems[source] = problems;
    const { checking = [], command = [] } = this.#problems;
    const distinct = new Map(
      [...command, ...checking].map((it) => [JSON.stringify([it.range, it.message]), it]),
    );
    const diagnostics = [...distinct.values()].flatMap((problem) => this.#diagnostic(problem));
    this.#view.dispatch(setDiagnostics(this.#view.state, diagnostics));
  }

  #diagnostic(problem: Problem): Diagnostic | [] {
    const { range, severity, message, fixes } = problem;
    if (range === null) return [];
    const offers = fixes.map((fix) => this.offer(fix));
    return {
      ...offsetsOf(this.#view.state.doc, range),
      severity: severity === "error" || severity === "blame" ? "error" : "warning",
      markClass: `marked-${severity}`,
      message,
      renderMessage: () => problemCard({ ...problem, excerpt: null }, ...offers),
    };
  }

  #replace(from: number, to: number, insert: string): void {
    const selection = { anchor: from + insert.length };
    this.#view.dispatch({ changes: { from, to, insert }, selection, scrollIntoView: true });
    this.#view.focus();
  }

  #edited(): void {
    this.#version++;
    this.#problems = {};
    for (const listener of this.#listeners) listener();
  }
}
