// Puts the page together.

import { examples } from "corpus";
import { Address } from "./address";
import { assistance } from "./assistance";
import { Checking } from "./checking";
import { Commands } from "./commands";
import { byId } from "./dom";
import { Editor } from "./editor";
import { Engine, loadModule } from "./engine";
import { Examples } from "./examples";
import { Findings } from "./findings";
import { Notice } from "./notice";

const [firstExample] = examples;
const module = loadModule();
const notice = new Notice();

// Each of the three has a worker of its own, so that a runaway in one delays neither of the others.
const editor = new Editor(
  byId("editor", HTMLElement),
  firstExample,
  assistance(new Engine(module)),
);
const checking = new Checking(new Engine(module), editor, new Findings(editor), showBusy);
const commands = new Commands(new Engine(module), editor, showBusy);

const address = new Address(editor, notice);
const menu = new Examples((program) => address.visit(program));

function showBusy(): void {
  byId("stop", HTMLButtonElement).disabled = !commands.isBusy && !checking.isBusy;
}

function showProgram(): void {
  const { program } = editor;
  byId("path", HTMLElement).textContent = program.path;
  menu.select(program);
  void checking.start();
}

function stop(): void {
  commands.stop();
  checking.stop();
}

async function share(): Promise<void> {
  if (!(await address.save())) return;
  try {
    await navigator.clipboard.writeText(location.href);
    notice.show("The link is copied. It holds the whole program.");
  } catch {
    notice.show("The link in the address bar holds the whole program. Copy it from there.");
  }
}

const actions = {
  run: () => commands.start({ kind: "run" }),
  audit: () => commands.start({ kind: "audit" }),
  refute: () => commands.start({ kind: "refute" }),
  trace: () => commands.start({ kind: "trace", line: editor.line }),
  stop,
  share: () => void share(),
};
for (const [id, action] of Object.entries(actions)) {
  byId(id, HTMLButtonElement).addEventListener("click", action);
}

addEventListener("keydown", (event) => {
  const action = { Enter: event.shiftKey ? actions.audit : actions.run, ".": stop }[event.key];
  if (!action || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  action();
});
addEventListener("hashchange", () => void address.follow(firstExample));

editor.onEdit(showProgram);
editor.onEdit(() => address.edited());
showProgram();
address
  .follow(firstExample)
  .then(() => module)
  .catch((error: unknown) => {
    const advice =
      location.protocol === "file:" ? "It needs a web server" : "Try reloading the page";
    notice.show(`geq could not be loaded (${String(error)}). ${advice}.`);
  });
