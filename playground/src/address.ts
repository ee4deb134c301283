// Keeps the program in the address bar, and follows the address when the user changes it.

import type { Editor } from "./editor";
import { decode, encode, LinkError } from "./link";
import type { Notice } from "./notice";
import type { Program } from "./protocol";

/** Browsers refuse a page that rewrites its address much more often. */
const PAUSE_MS = 400;

export class Address {
  readonly #editor: Editor;
  readonly #notice: Notice;
  #timer: number | undefined;
  /** Encoding is asynchronous, and the history has to be written in order. */
  #queue: Promise<unknown> = Promise.resolve();

  constructor(editor: Editor, notice: Notice) {
    this.#editor = editor;
    this.#notice = notice;
  }

  /** Opens the program of the address, or `fallback` if it has none. */
  async follow(fallback: Program): Promise<void> {
    clearTimeout(this.#timer);
    const fragment = location.hash;
    await this.#inTurn(async () => {
      this.#editor.open(fragment === "" ? fallback : await decode(fragment));
      this.#notice.hide();
      // The address says so already.
      clearTimeout(this.#timer);
    });
  }

  /** Saves the program once the user pauses. */
  edited(): void {
    clearTimeout(this.#timer);
    this.#timer = window.setTimeout(() => void this.save(), PAUSE_MS);
  }

  /** Whether the address now has the program. */
  save(): Promise<boolean> {
    return this.#write(this.#editor.program, "replaceState");
  }

  /** Opens `program` in a new entry of the history, so that going back restores the present one. */
  visit(program: Program): void {
    void this.save();
    this.#editor.open(program);
    void this.#write(program, "pushState");
  }

  #write(program: Program, method: "pushState" | "replaceState"): Promise<boolean> {
    clearTimeout(this.#timer);
    return this.#inTurn(async () => {
      let fragment = "";
      try {
        fragment = await encode(program);
      } finally {
        // No link is better than one to an older program.
        history[method](null, "", location.pathname + location.search + fragment);
      }
    });
  }

  #inTurn(work: () => Promise<void>): Promise<boolean> {
    const outcome = this.#queue.then(work).then(
      () => true,
      (error: unknown) => {
        const isWorded = error instanceof LinkError;
        this.#notice.show(isWorded ? error.message : `The link was not kept: ${String(error)}`);
        return false;
      },
    );
    this.#queue = outcome;
    return outcome;
  }
}
