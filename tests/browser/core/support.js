// What the tests that need no browser share. `make playground` must have built the compiler.

import fs from "node:fs";
import path from "node:path";
import { buildSync } from "esbuild";
import { PLAYGROUND, ROOT, folder } from "../support.js";

/** Whole numbers below a bound, the same ones on every run. */
export function randomNumbers(seed = 1) {
  return (below) => (seed = (seed * 48271) % 2147483647) % below;
}

/** Imports several modules as one, so that they share their libraries. They may be TypeScript. */
export function bundled(...modules) {
  const outfile = path.join(fs.mkdtempSync(`${folder}/`), "bundle.mjs");
  const contents = modules.map((module) => `export * from "${module}";`).join("\n");
  buildSync({ stdin: { contents, resolveDir: ROOT }, bundle: true, format: "esm", outfile });
  return import(outfile);
}

export async function loadCore() {
  const { Core } = await bundled("./playground/script/core.ts");
  const module = await WebAssembly.compile(fs.readFileSync(`${PLAYGROUND}/linbc.wasm`));
  return new Core(module, { locale: 0, crashed: "the compiler crashed" });
}

export function work(language, text, more = {}) {
  return { name: "a", language, text, strict: false, entry: "", arguments: [], input: "", ...more };
}

/** Every sample and benchmark that is compiled to machine code. */
export function programs(core) {
  const compiled = core.ask({ ask: "languages" }).filter(({ isCompiled }) => isCompiled);
  const suffixes = compiled.flatMap((language) => language.suffixes);
  const files = ["samples", "benches"].flatMap((top) =>
    fs.readdirSync(`${ROOT}/${top}`, { recursive: true }).map((name) => `${ROOT}/${top}/${name}`),
  );
  return files.filter((file) => suffixes.includes(path.extname(file).slice(1)));
}
