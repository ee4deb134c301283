import assert from "node:assert/strict";
import { inBrowser } from "./playground";

// A page has 64K, so this browser gives a module 64M: less than geq's own limits.
const scenario = inBrowser("--js-flags=--wasm-max-mem-pages=1024");

scenario("a worker that runs out of memory is reported and replaced", async (app) => {
  await app.open(
    "def from (n : Nat) : List Nat := cons n (from (suc n))\n#eval 6 * 7\n#eval from 0",
  );
  await app.command("Run");
  assert.deepEqual(await app.texts("#output .value"), ["42"]);
  await app.shows("#output .failure", "no more memory");
  await app.shows("#problems", "no more memory");

  await app.write("#eval 2 + 2\n#fail #eval nope\ndef n : Nat := ?");
  await app.command("Run");
  assert.deepEqual(await app.texts("#output .value"), ["4"]);
  await app.shows("#goals", "? : Nat");
  assert.deepEqual(await app.texts("#problems *"), []);
});
