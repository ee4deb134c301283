// Builds the whole site into `dist`.

import { copyFileSync, cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { build, type Plugin } from "esbuild";
import { cargoBuild } from "./cargo";
import { corpusModule } from "./corpus";
import { PLAYGROUND, REPOSITORY, SITE } from "./paths";

function compileModule(): string {
  const cargo = process.env.GEQ_WASM_BUILD ?? "cargo build --target wasm32-unknown-unknown";
  try {
    const files = cargoBuild(`${cargo} --package geq-playground --profile playground`);
    const module = files.find((file) => file.endsWith(".wasm"));
    if (module !== undefined) return module;
  } catch {
    // Cargo, or the shell, has said why.
  }
  console.error(`error: \`${cargo}\` made no WebAssembly module`);
  console.error("help: it needs Rust, and `rustup target add wasm32-unknown-unknown`");
  process.exit(1);
}

const corpus: Plugin = {
  name: "corpus",
  setup(bundler) {
    bundler.onResolve({ filter: /^corpus$/ }, ({ path }) => ({ path, namespace: "corpus" }));
    bundler.onLoad({ filter: /^/, namespace: "corpus" }, () => ({
      contents: corpusModule(),
      loader: "json",
    }));
  },
};

/** Bundling drops the notices that the licences of the bundled packages ask to be kept. */
function licences(inputs: string[]): string {
  const packageOf = (input: string) => /^node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? [];
  const notices = [...new Set(inputs.flatMap(packageOf))].sort().map((folder) => {
    const text = readFileSync(join(PLAYGROUND, folder, "LICENSE"), "utf8");
    return `== ${folder.replace("node_modules/", "")}\n\n${text}`;
  });
  return [`== geq\n\n${readFileSync(join(REPOSITORY, "LICENSE-MIT"), "utf8")}`, ...notices].join(
    "\n",
  );
}

const module = compileModule();
rmSync(SITE, { recursive: true, force: true });
cpSync(join(PLAYGROUND, "static"), SITE, { recursive: true });
copyFileSync(module, join(SITE, "geq.wasm"));
const { metafile } = await build({
  absWorkingDir: PLAYGROUND,
  entryPoints: ["src/main.ts", "src/worker.ts", "styles/page.css", "styles/editor.css"],
  entryNames: "[name]",
  outdir: SITE,
  bundle: true,
  minify: true,
  metafile: true,
  target: ["chrome111", "firefox121", "safari16.4"],
  plugins: [corpus],
});
writeFileSync(join(SITE, "licences.txt"), licences(Object.keys(metafile.inputs)));

for (const file of readdirSync(SITE)) {
  const kilobytes = Math.ceil(gzipSync(readFileSync(join(SITE, file))).length / 1000);
  console.log(`${file.padEnd(14)}${String(kilobytes).padStart(6)} kB gzipped`);
}
console.log(`The site is in ${SITE}`);
