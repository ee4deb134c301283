// A program as the fragment of a link: its path and its text, deflated, in base64url.

import type { Program } from "./protocol";

const PREFIX = "#program=";

/** Every browser keeps an address of this length. */
const LONGEST_FRAGMENT = 500_000;

/** A short link can inflate to a thousand times its length. */
const MOST_BYTES = 1 << 20;

/** Its message is a sentence for the user. */
export class LinkError extends Error {}

/** Throws a `LinkError` if `decode` would refuse the result. */
export async function encode({ path, text }: Program): Promise<string> {
  const plain = new Blob([`${path}\n${text}`]);
  if (plain.size <= MOST_BYTES) {
    const deflated = plain.stream().pipeThrough(new CompressionStream("deflate"));
    const fragment = PREFIX + toBase64(new Uint8Array(await new Response(deflated).arrayBuffer()));
    if (fragment.length <= LONGEST_FRAGMENT) return fragment;
  }
  throw new LinkError("This program is too large to keep in a link. Copy its text to save it.");
}

/** Throws a `LinkError` if `fragment` holds no program. */
export async function decode(fragment: string): Promise<Program> {
  const plain = await inflate(fragment).catch((error: unknown) => {
    if (error instanceof LinkError) throw error;
    return "";
  });
  const [, path, text] = /^([\w./-]{1,100}\.(?:geq|lam))\n(.*)$/s.exec(plain) ?? [];
  if (path === undefined || text === undefined) {
    throw new LinkError("This link is damaged, or was cut short, so its program cannot be read.");
  }
  return { path, text };
}

async function inflate(fragment: string): Promise<string> {
  const tooLarge = new LinkError("The program in this link is too large to open.");
  if (fragment.length > LONGEST_FRAGMENT) throw tooLarge;
  if (!fragment.startsWith(PREFIX)) return "";
  let bytes = 0;
  const bounded = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, output) {
      bytes += chunk.length;
      if (bytes > MOST_BYTES) throw tooLarge;
      output.enqueue(chunk);
    },
  });
  const deflated = new Blob([fromBase64(fragment.slice(PREFIX.length))]).stream();
  const inflated = deflated.pipeThrough(new DecompressionStream("deflate")).pipeThrough(bounded);
  // A response has one error of its own for whatever went wrong in its stream.
  return new Response(inflated).text().catch((error: unknown) => {
    throw bytes > MOST_BYTES ? tooLarge : error;
  });
}

function toBase64(bytes: Uint8Array): string {
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

function fromBase64(text: string): Uint8Array<ArrayBuffer> {
  const binary = atob(text.replaceAll("-", "+").replaceAll("_", "/"));
  return Uint8Array.from(binary, (character) => character.charCodeAt(0));
}
