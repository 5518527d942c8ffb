// The playground's compiler, asked with no page round it.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { buildSync } from "esbuild";
import { PLAYGROUND, ROOT, folder, linbc, write } from "./support.js";

const outfile = `${folder}/core.mjs`;
buildSync({ entryPoints: [`${ROOT}/playground/script/core.ts`], outfile });
const { Core } = await import(outfile);
const wasm = fs.readFileSync(`${PLAYGROUND}/linbc.wasm`);
const core = new Core(await WebAssembly.compile(wasm));

test("it is at most 3 MB", () => assert(wasm.length <= 3e6, wasm.length));

// Its words have 32 bits and the command's 64, so a hash table's order would differ.
test("every benchmark's object has the command's bytes", () => {
  const suffixes = core.ask("languages", {}).flatMap((language) => language.suffixes);
  const all = fs.readdirSync(`${ROOT}/benches`, { recursive: true }).map(path.parse);
  const programs = all.filter(({ ext }) => ext !== ".vm" && suffixes.includes(ext.slice(1)));
  assert(programs.length > 80);
  for (const { dir, base, name, ext } of programs) {
    const text = fs.readFileSync(`${ROOT}/benches/${dir}/${base}`, "utf8");
    write(base, text);
    const object = core.ask("file", { name, language: ext.slice(1), text, kind: "obj" });
    assert(linbc("-w", "-c", base, "-o", "-").equals(object), base);
  }
});

test("the deepest nesting and endless recursion get their messages", () => {
  const work = (text) => ({ name: "a", language: "lpis", text });
  const nested = (depth) => work(`printi(${"(".repeat(depth)}1${")".repeat(depth)});`);
  assert.equal(core.ask("run", nested(990)).output, "1\n");
  assert.match(core.ask("check", nested(5000)).messages[0].message, /nest/);
  assert.match(
    core.ask("run", work("# int f() { return f() + 1; } f();")).message,
    /stack overflow/,
  );
  const large = work("# int f() { int v[9999]; return f() + v[1]; } f();");
  assert.match(core.ask("run", large).message, /stack overflow/);
});
