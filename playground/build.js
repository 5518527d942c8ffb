// Builds the playground's folder from the compiled core. `make playground` runs it.
//
//     node playground/build.js CORE.wasm FOLDER

import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { buildSync } from "esbuild";

const [core, folder] = process.argv.slice(2);
const here = import.meta.dirname;

/** @param {string} entry @param {Record<string, unknown>} constants */
function bundle(entry, constants = {}) {
  const values = Object.entries(constants).map(([name, value]) => [name, JSON.stringify(value)]);
  const { outputFiles } = buildSync({
    entryPoints: [path.join(here, entry)],
    define: Object.fromEntries(values),
    bundle: true,
    minify: true,
    write: false,
  });
  return outputFiles[0].text;
}

/** The libraries' licences ask to be passed on with them. */
function licences() {
  const { packages } = JSON.parse(fs.readFileSync(path.join(here, "../package-lock.json"), "utf8"));
  const bundled = Object.keys(packages).filter((name) => name && !packages[name].dev);
  const text = (/** @type {string} */ name) =>
    fs.readFileSync(path.join(here, "..", name, "LICENSE"));
  return bundled
    .map((name) => `${name.replace("node_modules/", "")}\n\n${text(name)}`)
    .join("\n\n");
}

/** @type {{file: string}[]} */
const listed = JSON.parse(fs.readFileSync(path.join(here, "samples.json"), "utf8"));
const samples = listed.map((sample) => {
  const text = fs.readFileSync(path.join(here, "../samples", sample.file), "utf8");
  return { ...sample, text };
});

const wasm = fs.readFileSync(core);
const files = {
  "index.html": fs.readFileSync(path.join(here, "index.html")),
  "playground.css": bundle("style.css"),
  "playground.js": bundle("script/main.ts", {
    SAMPLES: samples,
    WORKER: bundle("script/worker.ts"),
  }),
  "linbc.wasm": wasm,
};
const hash = createHash("sha256");
for (const contents of Object.values(files)) hash.update(contents);
const others = {
  "offline.js": bundle("script/offline.ts", {
    FILES: Object.keys(files),
    VERSION: hash.digest("hex"),
  }),
  // A page that is opened as a file may not fetch, but may load a script.
  "linbc.wasm.js": `document.currentScript.dataset.core = "${wasm.toString("base64")}";\n`,
  "licences.txt": licences(),
};

fs.mkdirSync(folder, { recursive: true });
for (const [name, contents] of Object.entries({ ...files, ...others })) {
  fs.writeFileSync(path.join(folder, name), contents);
}
