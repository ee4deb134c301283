// The page makes its elements here, where a string can only ever be text.

/** A child that is `null` or `false` is left out. */
export type Child = Node | string | null | false;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className !== "") made.className = className;
  made.append(...children.filter((child) => child !== null && child !== false));
  return made;
}

export function button(className: string, label: string, onClick: () => void): HTMLButtonElement {
  const made = element("button", className, label);
  made.addEventListener("click", onClick);
  return made;
}

/** An element of `index.html`. */
export function byId<Kind extends HTMLElement>(id: string, kind: new () => Kind): Kind {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no ${kind.name} #${id}`);
  return found;
}

/** A browser takes seconds to lay out a megabyte on one line. */
const LONGEST_TEXT = 5000;

/** `text`, or its start and a button for the rest. */
export function clipped(text: string): Node | string {
  if (text.length <= LONGEST_TEXT) return text;
  const label = `Show all ${text.length.toLocaleString("en")} characters`;
  const more = button("link", label, () => whole.replaceChildren(text));
  const whole = element("span", "", text.slice(0, LONGEST_TEXT).toWellFormed(), "… ", more);
  return whole;
}
