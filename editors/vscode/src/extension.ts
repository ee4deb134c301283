// Starts `geq lsp`, and starts it again when its settings change.

import { type ExtensionContext, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;
/** The last start, which the next waits for. */
let started: Promise<void> = Promise.resolve();

export function activate(context: ExtensionContext): void {
  const watcher = workspace.onDidChangeConfiguration((change) => {
    if (change.affectsConfiguration("geq")) {
      restart();
    }
  });
  context.subscriptions.push(watcher);
  restart();
}

export async function deactivate(): Promise<void> {
  if (client?.isRunning()) {
    await client.dispose();
  }
}

function restart(): void {
  // The client has already told the user of a failure.
  started = started.then(deactivate).then(start).catch(console.error);
}

async function start(): Promise<void> {
  const settings = workspace.getConfiguration("geq");
  const command = settings.get("path", "geq");
  const args = ["lsp", ...settings.get<string[]>("flags", [])];
  const documentSelector = ["geq", "lam"].flatMap((language) =>
    ["file", "untitled"].map((scheme) => ({ language, scheme })),
  );
  client = new LanguageClient("geq", "GEq", { command, args }, { documentSelector });
  await client.start();
}
