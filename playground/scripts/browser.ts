// Headless Chromium, for the tests and the screenshot.

import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, chromium } from "playwright-core";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];

/** Chromium would otherwise call home. */
const OFFLINE = ["--disable-quic", "--disable-background-networking", "--disable-component-update"];

export function launch(...flags: string[]): Promise<Browser> {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const onPath = NAMES.flatMap((name) => folders.map((folder) => join(folder, name)));
  const executablePath = process.env.CHROMIUM ?? onPath.find((path) => existsSync(path));
  if (executablePath === undefined) throw new Error("put chromium on PATH, or set CHROMIUM to it");
  return chromium.launch({ executablePath, args: ["--disable-gpu", ...OFFLINE, ...flags] });
}
