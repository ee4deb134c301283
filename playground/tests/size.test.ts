import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { SITE } from "../scripts/paths";

test("the whole site, with its module, is under 1.5 MB gzipped", () => {
  const files = readdirSync(SITE);
  assert.ok(files.includes("geq.wasm"));
  const bytes = files.reduce(
    (sum, file) => sum + gzipSync(readFileSync(join(SITE, file))).length,
    0,
  );
  assert.ok(bytes < 1_500_000, `it has ${bytes} bytes`);
});
