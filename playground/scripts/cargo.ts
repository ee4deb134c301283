// Runs cargo, and finds what it has built.

import { execSync } from "node:child_process";
import { REPOSITORY } from "./paths";

interface Message {
  reason: string;
  filenames?: string[];
}

/** Runs a `cargo build` in the repository, and gives the files of the last crate that it builds. */
export function cargoBuild(command: string): string[] {
  const messages = execSync(`${command} --locked --message-format json-render-diagnostics`, {
    cwd: REPOSITORY,
    encoding: "utf8",
    maxBuffer: Infinity,
    stdio: ["ignore", "pipe", "inherit"],
  });
  const artifacts = messages
    .split("\n")
    .filter((line) => line.startsWith("{"))
    .map((line) => JSON.parse(line) as Message)
    .filter(({ reason }) => reason === "compiler-artifact");
  return artifacts.at(-1)?.filenames ?? [];
}
