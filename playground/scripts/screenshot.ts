// Makes the README's picture from the built site.

import { join } from "node:path";
import { launch } from "./browser";
import { REPOSITORY, SITE } from "./paths";
import { serve } from "./server";

const picture = join(REPOSITORY, "docs", "playground.png");

// Text without coloured fringes scales better, and makes a smaller file.
const [browser, server] = await Promise.all([launch("--disable-lcd-text"), serve(SITE)]);
try {
  const page = await browser.newPage({ viewport: { width: 1400, height: 740 } });
  await page.goto(server.url);
  await page.getByRole("button", { name: "Run", exact: true }).click();
  for (const part of ["#output .blame", "#goals .goal", "#stop:disabled"]) {
    await page.locator(part).first().waitFor();
  }
  // The time would differ from one picture to the next.
  await page.locator("#status").evaluate((status) => status.remove());
  await page.screenshot({ path: picture });
  console.log(`The picture is ${picture}`);
} finally {
  await Promise.all([browser.close(), server.close()]);
}
