// The playground's compiler, asked with no page around it.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { PLAYGROUND, linbc, write } from "../support.js";
import { loadCore, programs, work } from "./support.js";

const core = await loadCore();
const run = (program) => core.ask({ ask: "run", work: program, until: null });
const check = (program) => core.ask({ ask: "check", work: program });

test("it is at most 3 MB", () => {
  const { size } = fs.statSync(`${PLAYGROUND}/linbc.wasm`);
  assert(size <= 3e6, `${size} bytes`);
});

// Its words have 32 bits and the command's 64, so a hash table's order would differ.
test("every sample's and benchmark's object has the command's bytes", () => {
  const files = programs(core);
  assert(files.length > 80);
  for (const file of files) {
    const [{ base, name, ext }, text] = [path.parse(file), fs.readFileSync(file, "utf8")];
    write(base, text);
    const program = work(ext.slice(1), text, { name });
    const object = core.ask({ ask: "file", work: program, kind: "obj", optimise: true });
    assert(linbc("-w", "-c", base, "-o", "-").equals(object), base);
  }
});

test("the deepest nesting and endless recursion get their messages", () => {
  const nested = (depth) => work("lpis", `printi(${"(".repeat(depth)}1${")".repeat(depth)});`);
  assert.equal(run(nested(990)).output, "1\n");
  assert.match(check(nested(5000)).messages[0].text, /nest/);
  for (const body of ["return f() + 1;", "int v[9999]; return f() + v[1];"]) {
    assert.match(run(work("lpis", `# int f() { ${body} } f();`)).outcome.message, /stack overflow/);
  }
});

test("no message names an option of the command, and the program's own text is left alone", () => {
  const said = (program) => {
    const { messages } = check(program);
    return messages.flatMap(({ text, details }) => [text, ...details]).join("\n");
  };
  for (const [program, wanted] of [
    [work("linb", "ret // done", { strict: true }), /with Strict off/],
    [work("linb", "int n;\nscani(n);\nprinti(n);"), /the menu above the editor/],
    [work("linb", "ret", { name: "main" }), /named `main`.*; the name above the editor/],
    [work("lpis", "# int link() { return 1; }\nprinti(1);"), /libc.*\nrename it$/],
  ]) {
    assert.match(said(program), wanted);
    assert.doesNotMatch(said(program), / -[-c]/);
  }
  assert.throws(() => run(work("lpis", "# int f() { return 1; }")), /no main statements to run$/);
  const given = work("linb", "v1 <= p1 + $1", { arguments: ["1; --name"] });
  assert.throws(() => run(given), /not `1; --name`$/);
});
