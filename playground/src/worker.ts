// A worker with one instance of the module. `engine/src/host.rs` has the other side of its imports.

import type { Message, Order, Reply, Request } from "./protocol";

interface Exports {
  memory: WebAssembly.Memory;
  serve(length: number): void;
}

class Instance {
  readonly #exports: Exports;
  #request = new Uint8Array();

  constructor(module: WebAssembly.Module) {
    const host = {
      now: () => performance.now(),
      receive: (address: number) => this.#bytes(address, this.#request.length).set(this.#request),
      send: (address: number, length: number) =>
        post(JSON.parse(new TextDecoder().decode(this.#bytes(address, length))) as Reply),
    };
    this.#exports = new WebAssembly.Instance(module, { host }).exports as unknown as Exports;
  }

  serve(request: Request): void {
    // Half of a surrogate pair is no Unicode. What replaces it is as long, so places stay right.
    const program = { ...request.program, text: request.program.text.toWellFormed() };
    this.#request = new TextEncoder().encode(JSON.stringify({ ...request, program }));
    this.#exports.serve(this.#request.length);
  }

  #bytes(address: number, length: number): Uint8Array {
    // An address above 2G arrives as a negative number.
    return new Uint8Array(this.#exports.memory.buffer, address >>> 0, length);
  }
}

function post(message: Message): void {
  postMessage(message);
}

function explain(error: unknown): string {
  // A panic has sent its own words by now. What traps without any is an allocation.
  if (error instanceof WebAssembly.RuntimeError && error.message.includes("nreachable")) {
    return "the browser has no more memory for it";
  }
  if (error instanceof Error && /call stack|recursion/.test(error.message)) {
    return "the program is nested too deeply for this browser's stack";
  }
  return String(error);
}

let instance: Instance | undefined;

addEventListener("message", ({ data: { module, request } }: MessageEvent<Order>) => {
  try {
    instance ??= new Instance(module);
    instance.serve(request);
    post({ kind: "done" });
  } catch (error) {
    post({ kind: "failure", message: explain(error) });
  }
});
