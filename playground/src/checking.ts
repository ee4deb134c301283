// The checking that follows each edit: first what is quick, and then what is slow.

import type { Editor } from "./editor";
import type { Engine } from "./engine";
import type { Findings } from "./findings";
import type { Program } from "./protocol";

/** How long the user must pause before each of the two parts. */
const QUICK_PAUSE_MS = 100;
const SLOW_PAUSE_MS = 300;

/** Slow work on an older text gets this long to end, as its worker has all that was checked. */
const GRACE_MS = 150;

function sleep(milliseconds: number): Promise<void> {
  return new Promise((wake) => setTimeout(wake, milliseconds));
}

export class Checking {
  readonly #engine: Engine;
  readonly #editor: Editor;
  readonly #findings: Findings;
  readonly #onBusy: () => void;
  /** Work goes on only while it has the latest turn. */
  #turn = 0;
  #quick: Promise<unknown> = Promise.resolve();
  #slow: Promise<unknown> = Promise.resolve();
  #isBusy = false;

  /** `onBusy` hears of each change to `isBusy`. */
  constructor(engine: Engine, editor: Editor, findings: Findings, onBusy: () => void) {
    this.#engine = engine;
    this.#editor = editor;
    this.#findings = findings;
    this.#onBusy = onBusy;
  }

  get isBusy(): boolean {
    return this.#isBusy;
  }

  /** Checks the editor's text, and gives up any earlier one. */
  async start(): Promise<void> {
    const turn = ++this.#turn;
    const isCurrent = () => turn === this.#turn;
    this.#setBusy(true);
    await Promise.all([sleep(QUICK_PAUSE_MS), this.#quick]);
    await Promise.race([sleep(GRACE_MS), this.#slow]);
    if (!isCurrent()) return;
    this.#engine.stop();

    const { program } = this.#editor;
    let hasReported = await (this.#quick = this.#ask(program, "check", isCurrent));
    await sleep(SLOW_PAUSE_MS);
    while (hasReported && isCurrent()) {
      hasReported = await (this.#slow = this.#ask(program, "advance", isCurrent));
    }
    if (isCurrent()) this.#setBusy(false);
  }

  stop(): void {
    if (!this.#isBusy) return;
    this.#turn++;
    this.#engine.stop();
    this.#findings.interrupt("Checking was stopped. An edit starts it again.");
    this.#setBusy(false);
  }

  /** Whether a report came of it. */
  async #ask(program: Program, kind: "check" | "advance", isCurrent: () => boolean) {
    let hasReported = false;
    const ending = await this.#engine.ask(program, { kind }, (reply) => {
      if (reply.kind !== "report" || !isCurrent()) return;
      hasReported = true;
      this.#findings.show(reply);
    });
    if (ending.kind === "failure" && isCurrent()) {
      if (kind === "check") this.#findings.clear();
      this.#findings.interrupt(`geq could not finish checking: ${ending.message}.`);
    }
    return hasReported;
  }

  #setBusy(isBusy: boolean): void {
    this.#isBusy = isBusy;
    this.#findings.setBusy(isBusy);
    this.#onBusy();
  }
}
