// Serves the built site, to try it.

import { existsSync } from "node:fs";
import { SITE } from "./paths";
import { serve } from "./server";

if (!existsSync(SITE)) {
  console.error("error: there is no site yet; `npm run build` makes it");
  process.exit(1);
}
console.log(`The playground is at ${(await serve(SITE)).url}`);
