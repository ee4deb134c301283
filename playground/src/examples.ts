// The menu of examples.

import { examples } from "corpus";
import { byId, element } from "./dom";
import type { Program } from "./protocol";

/** They are one folder deep, like the corpus, so that an example's imports can be pasted in. */
const BLANKS: Program[] = [
  { path: "new/program.geq", text: "import Std\n\n" },
  { path: "new/untyped_terms.lam", text: "" },
];

const PROGRAMS = [...examples, ...BLANKS];

export class Examples {
  readonly #menu = byId("examples", HTMLSelectElement);

  constructor(onChoose: (program: Program) => void) {
    let group: HTMLOptGroupElement | undefined;
    for (const { path } of PROGRAMS) {
      const [folder = "", name = ""] = path.split("/");
      if (group?.label !== folder) {
        group = this.#menu.appendChild(Object.assign(element("optgroup", ""), { label: folder }));
      }
      group.append(new Option(name.replace(/\.\w+$/, "").replaceAll("_", " "), path));
    }
    this.#menu.addEventListener("change", () => {
      const chosen = PROGRAMS.find(({ path }) => path === this.#menu.value);
      if (chosen) onChoose(chosen);
    });
  }

  /** An example that has been edited is no longer selected, so that it can be chosen again. */
  select({ path, text }: Program): void {
    this.#menu.value = PROGRAMS.some((it) => it.path === path && it.text === text) ? path : "";
  }
}
