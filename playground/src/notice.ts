// The banner for what concerns the page rather than the program.

import { byId } from "./dom";

export class Notice {
  readonly #banner = byId("notice", HTMLElement);
  readonly #text = byId("notice-text", HTMLElement);

  constructor() {
    byId("dismiss", HTMLButtonElement).addEventListener("click", () => this.hide());
  }

  show(text: string): void {
    this.#banner.hidden = false;
    this.#text.textContent = text;
  }

  hide(): void {
    this.#banner.hidden = true;
  }
}
