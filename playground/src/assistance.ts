// Types on hover, and completion.

import { acceptCompletion, autocompletion, type CompletionSource } from "@codemirror/autocomplete";
import type { EditorState, Extension } from "@codemirror/state";
import { type HoverTooltipSource, hoverTooltip, keymap } from "@codemirror/view";
import { goalCard, prose } from "./cards";
import { element } from "./dom";
import { programOf } from "./editor";
import type { Engine } from "./engine";
import { offsetsOf, positionAt } from "./places";
import type { Reply } from "./protocol";

const WORD = /[\p{Alphabetic}_#][\p{Alphabetic}\p{N}\p{M}_']*$/u;

/** `engine` should do no slow work, behind which these questions would wait. */
export function assistance(engine: Engine): Extension {
  async function ask(state: EditorState, kind: "hover" | "complete", offset: number) {
    const replies: Reply[] = [];
    const question = { kind, at: positionAt(state.doc, offset) };
    await engine.ask(programOf(state), question, (reply) => replies.push(reply));
    return replies[0];
  }

  const hover: HoverTooltipSource = async ({ state }, offset, side) => {
    const reply = await ask(state, "hover", side < 0 ? Math.max(offset - 1, 0) : offset);
    if (reply?.kind !== "hover") return null;
    const { subject, range, documentation } = reply;
    const about = documentation !== null && element("p", "aside", ...prose(documentation));
    const dom = element("div", "hover", goalCard(subject, reply), about);
    const { from, to } = offsetsOf(state.doc, range);
    return { pos: from, end: to, create: () => ({ dom }) };
  };

  const complete: CompletionSource = async (context) => {
    if (!context.explicit && !context.matchBefore(WORD)) return null;
    const reply = await ask(context.state, "complete", context.pos);
    if (reply?.kind !== "completions") return null;
    const options = reply.candidates.map(({ name, ty }) => ({ label: name, detail: ty ?? "" }));
    const { from } = offsetsOf(context.state.doc, reply.range);
    return { from, options, validFor: new RegExp(`^${WORD.source}`, "u") };
  };

  return [
    hoverTooltip(hover, { hideOnChange: true }),
    // Nothing is selected until the user asks, so Enter after a short name still ends the line.
    autocompletion({ override: [complete], icons: false, selectOnOpen: false }),
    keymap.of([{ key: "Tab", run: acceptCompletion }]),
  ];
}
