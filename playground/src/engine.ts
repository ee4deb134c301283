// geq in a worker, which is replaced whenever it is stopped or fails.

import { libraries } from "corpus";
import type { Command, Message, Order, Program, Question, Reply } from "./protocol";

export type Ending = { kind: "done" | "stopped" } | { kind: "failure"; message: string };

interface Job {
  onReply(reply: Reply): void;
  end(ending: Ending): void;
}

/** Fetches the module. It is compiled once, so a fresh worker costs little. */
export async function loadModule(): Promise<WebAssembly.Module> {
  const response = await fetch("geq.wasm");
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  // Streaming would need the host to know the file's media type.
  return WebAssembly.compile(await response.arrayBuffer());
}

export class Engine {
  readonly #module: Promise<WebAssembly.Module>;
  #worker: Worker | undefined;
  /** In the order in which the worker does them. */
  readonly #jobs: Job[] = [];

  constructor(module: Promise<WebAssembly.Module>) {
    this.#module = module;
  }

  /** Does `task` after those that are waiting. It never rejects. */
  ask(program: Program, task: Command | Question, onReply: Job["onReply"]): Promise<Ending> {
    return new Promise((end) => {
      this.#jobs.push({ onReply, end });
      this.#post({ program: { ...program, libraries }, task }).catch((error: unknown) => {
        this.#discard({ kind: "failure", message: `it could not be loaded (${String(error)})` });
      });
    });
  }

  /** Ends all tasks at once. Busy WebAssembly reads no message, so its worker has to go. */
  stop(): void {
    if (this.#jobs.length > 0) this.#discard({ kind: "stopped" });
  }

  async #post(request: Order["request"]): Promise<void> {
    const worker = (this.#worker ??= this.#spawn());
    worker.postMessage({ module: await this.#module, request } satisfies Order);
  }

  #spawn(): Worker {
    const worker = new Worker("worker.js");
    const receive = (message: Message) => {
      if (worker !== this.#worker) return;
      if (message.kind === "failure") this.#discard(message);
      else if (message.kind === "done") this.#jobs.shift()?.end(message);
      else this.#jobs[0]?.onReply(message);
    };
    worker.onmessage = ({ data }: MessageEvent<Message>) => receive(data);
    worker.onerror = () => receive({ kind: "failure", message: "its worker could not be loaded" });
    return worker;
  }

  #discard(ending: Ending): void {
    this.#worker?.terminate();
    this.#worker = undefined;
    for (const job of this.#jobs.splice(0)) job.end(ending);
  }
}
