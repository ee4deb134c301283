// Run, Audit, Refute and Trace: one at a time, with each reply shown as it comes.

import { byId } from "./dom";
import type { Editor } from "./editor";
import type { Ending, Engine } from "./engine";
import { Output } from "./output";
import type { Command, Problem, Program, Reply } from "./protocol";
import { Stepper } from "./stepper";

const TITLES = { run: "Run", audit: "Audit", refute: "Refute", trace: "Trace" };

/** The editor redraws all of its marks for each new one. */
const MOST_MARKS = 200;

/** A command, and the text that it was given. */
interface Job {
  program: Program;
  version: number;
  problems: Problem[];
}

export class Commands {
  readonly #engine: Engine;
  readonly #editor: Editor;
  readonly #onBusy: () => void;
  readonly #output: Output;
  readonly #stepper = new Stepper((line) => this.#retrace(line));
  readonly #panel = byId("results", HTMLElement);
  readonly #status = byId("status", HTMLElement);
  readonly #stale = byId("stale", HTMLElement);
  /** The one whose replies are shown. */
  #job: Job | undefined;
  #isBusy = false;

  /** `onBusy` hears of each change to `isBusy`. */
  constructor(engine: Engine, editor: Editor, onBusy: () => void) {
    this.#engine = engine;
    this.#editor = editor;
    this.#onBusy = onBusy;
    this.#output = new Output(editor);
    editor.onEdit(() => (this.#stale.hidden = this.#job === undefined));
  }

  get isBusy(): boolean {
    return this.#isBusy;
  }

  /** Runs `command` on the editor's text, in place of any that is under way. */
  start(command: Command): void {
    const { program, version } = this.#editor;
    this.#stepper.hide();
    this.#stale.hidden = true;
    this.#editor.mark("command", []);
    this.#panel.scrollIntoView({ block: "nearest" });
    void this.#follow(command, { program, version, problems: [] });
  }

  stop(): void {
    this.#engine.stop();
  }

  /** The lines on offer are those of the text that was traced, whatever the editor has now. */
  #retrace(line: number): void {
    if (this.#job) void this.#follow({ kind: "trace", line }, { ...this.#job, problems: [] });
  }

  async #follow(command: Command, job: Job): Promise<void> {
    this.#engine.stop();
    this.#job = job;
    this.#output.clear();
    this.#setStatus(true, `${TITLES[command.kind]} is under way…`);
    const start = performance.now();
    const ending = await this.#engine.ask(job.program, command, (reply) => this.#show(reply, job));
    if (this.#job !== job) return;
    if (ending.kind === "failure") this.#output.failure(ending.message);
    this.#setStatus(
      false,
      `${TITLES[command.kind]} ${describe(ending, performance.now() - start)}`,
    );
  }

  #show(reply: Reply, { version, problems }: Job): void {
    switch (reply.kind) {
      case "value":
        this.#output.value(reply.line, reply.value);
        break;
      case "problem":
        this.#output.problem(reply);
        if (version === this.#editor.version && problems.push(reply) <= MOST_MARKS) {
          this.#editor.mark("command", problems.slice());
        }
        break;
      case "note":
        this.#output.note(reply.text);
        break;
      case "counterexample":
        this.#output.counterexample(reply.definition, reply.call);
        break;
      case "trace":
        this.#stepper.begin(reply.lines, reply.line);
        break;
      case "stage":
        this.#stepper.add(reply);
        break;
    }
  }

  #setStatus(isBusy: boolean, text: string): void {
    this.#isBusy = isBusy;
    this.#panel.classList.toggle("busy", isBusy);
    this.#status.textContent = text;
    this.#onBusy();
  }
}

function describe({ kind }: Ending, milliseconds: number): string {
  const time = `${(milliseconds / 1000).toFixed(2)} s`;
  return { done: `took ${time}`, stopped: `was stopped after ${time}`, failure: "failed" }[kind];
}
