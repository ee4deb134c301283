import assert from "node:assert/strict";
import { inBrowser } from "./playground";

const scenario = inBrowser();

const SPIN = "def spin (n : Nat) : Nat := if n < 0 then 0 else spin (suc n)\n";

/** Each runs out of fuel in the end, which must not come before the test stops it. */
const MANY = 20;

scenario("a runaway query is stopped, and the results before it are kept", async (app) => {
  await app.open(`${SPIN}#eval 6 * 7\n${"#eval spin 0\n".repeat(MANY)}#eval 1`);
  await app.button("Run").click();
  await app.shows("#output .value", "42");
  await app.button("Stop").click();
  await app.shows("#status", "Run was stopped");
  assert.deepEqual(await app.texts("#output .value"), ["42"]);
  assert.ok(await app.button("Stop").isDisabled());

  await app.write("#eval 2 + 2");
  await app.command("Run");
  assert.deepEqual(await app.texts("#output .value"), ["4"]);
});

scenario("typing is checked while a type runs away, in checking and in a run", async (app) => {
  const claims = Array.from({ length: MANY }, (_, n) => `def p${n} : spin ${n} == 0 := refl\n`);
  await app.open(SPIN + claims.join(""));
  await app.button("Run").click();
  await app.editor.press("ControlOrMeta+End");
  for (const name of ["first", "second"]) {
    // Long enough for the slow part of checking to be under way.
    await app.page.waitForTimeout(1000);
    await app.page.keyboard.type(`#eval ${name}Slip `);
    await app.shows(".marked-error", `${name}Slip`);
  }
  await app.shows("#status", "under way");
  await app.page.keyboard.press("ControlOrMeta+.");
  await app.shows("#status", "was stopped");
  await app.checked();
});

scenario("checking gives up on a runaway by itself, and says where", async (app) => {
  await app.open(`${SPIN}#eval spin 0`);
  await app.checked();
  await app.shows("#problems .limit", "ran out of");
  await app.shows(".cm-line:has(.marked-limit)", "#eval spin 0");
});

scenario("a module that cannot be fetched is reported", async (app) => {
  await app.page.route("**/geq.wasm", (route) => route.fulfill({ status: 404 }));
  await app.visit();
  await app.shows("#notice", /could not be loaded.*404/);
  await app.command("Run");
  await app.shows("#output .failure", "could not be loaded");
});
