// The built site in headless Chromium, as a user would drive it.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import type { Browser, BrowserContextOptions, Locator, Page } from "playwright-core";
import { launch } from "../scripts/browser";
import { PLAYGROUND } from "../scripts/paths";
import { type Server, serve } from "../scripts/server";
import { encode } from "../src/link";

/** Only against a hang. */
const DEADLINE_MS = 30_000;

export class Playground {
  readonly page: Page;
  /** Where the site is, which is not the root of its host. */
  readonly url: string;

  constructor(page: Page, url: string) {
    this.page = page;
    this.url = url;
  }

  get editor(): Locator {
    return this.page.getByRole("textbox", { name: "Program" });
  }

  button(name: string): Locator {
    return this.page.getByRole("button", { name, exact: true });
  }

  /** Loads the page afresh. */
  async visit(fragment = ""): Promise<void> {
    await this.page.goto("about:blank");
    await this.page.goto(this.url + fragment);
  }

  /** Follows a link to a program. */
  async open(text: string, path = "new/program.geq"): Promise<void> {
    await this.visit(await encode({ path, text }));
    await this.shows("#path", path);
  }

  /** Pastes `text` over the program. */
  async write(text: string): Promise<void> {
    await this.editor.press("ControlOrMeta+a");
    await this.editor.evaluate((editor, pasted) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", pasted);
      editor.dispatchEvent(new ClipboardEvent("paste", { clipboardData }));
    }, text);
  }

  /** Presses a button, and waits for its command to end. */
  async command(name: "Run" | "Audit" | "Refute" | "Trace"): Promise<void> {
    await this.button(name).click();
    await this.shows("#status", /took|failed/);
  }

  /** Waits until checking has nothing more to do. */
  async checked(): Promise<void> {
    await this.page.locator('#problems[aria-busy="false"]').waitFor({ state: "attached" });
  }

  /** Waits for an element that has `text`. */
  async shows(selector: string, text: string | RegExp): Promise<void> {
    await this.page.locator(selector, { hasText: text }).first().waitFor();
  }

  texts(selector: string): Promise<string[]> {
    return this.page.locator(selector).allTextContents();
  }

  /** The lines that the editor has on the screen. */
  async text(): Promise<string> {
    return (await this.texts(".cm-line")).join("\n");
  }
}

type Scenario = (playground: Playground) => Promise<void>;

/**
 * Starts a browser with these `flags` for a file of tests, and gives the way to declare one.
 *
 * Each also fails if the page throws, breaks its own policy, or asks for anything outside its folder.
 */
export function inBrowser(...flags: string[]) {
  let browser: Browser;
  let server: Server;
  before(async () => {
    [browser, server] = await Promise.all([launch(...flags), serve(PLAYGROUND)]);
  });
  after(() => Promise.all([browser.close(), server.close()]));

  return (name: string, scenario: Scenario, options: BrowserContextOptions = {}): void => {
    test(name, async (context) => {
      const [page, url] = [await browser.newPage(options), `${server.url}dist/`];
      context.after(() => page.close());
      page.setDefaultTimeout(DEADLINE_MS);
      const faults: string[] = [];
      page.on("pageerror", (error) => faults.push(String(error)));
      page.on("console", (message) => {
        if (/Content.Security.Policy/.test(message.text())) faults.push(message.text());
      });
      page.on("request", (request) => {
        if (!request.url().startsWith(url)) faults.push(request.url());
      });
      await scenario(new Playground(page, url));
      assert.deepEqual(faults, []);
    });
  };
}
