// What the explorer says of every sample and benchmark, against the listing and against iced-x86.

import assert from "node:assert/strict";
import { test } from "node:test";
import { explainBytes } from "../../../src/output/explorer/script/encoding.js";
import { ROOT, linbc } from "../support.js";
import { assertAgreesWithIced } from "./iced.js";
import { loadCore, programs } from "./support.js";

const LEVELS = ["O0", "O2"];
const sources = programs(await loadCore());
const pages = sources.map((file) => {
  const page = String(linbc("-w", file, "--emit", "html", "-o", "-"));
  return JSON.parse(/type="application\/json">([^<]*)/.exec(page)[1]);
});

/** The rows of the listing that have bytes, for each function in order. */
function listed(file, level) {
  const listing = String(linbc("-w", `-${level}`, file, "--emit", "listing", "-o", "-"));
  const parts = listing.split(/^(\S+): \d+ bytes?$/m).slice(1);
  const rowsOf = (text) => [...text.matchAll(/^ {9}([\da-f]{4,}) {2}((?:\w\w )+) *(.*)/gm)];
  const functions = parts.flatMap((name, at) => (at % 2 ? [] : [[name, rowsOf(parts[at + 1])]]));
  return new Map(functions.map(([name, rows]) => [name.replace(/\.local(\.\d+)?$/, ""), rows]));
}

test("offsets, bytes and text are the listing's, at both levels", () => {
  assert(pages.length > 80);
  pages.forEach(({ functions }, index) => {
    for (const level of LEVELS) {
      const listing = listed(sources[index], level);
      const copies = functions.filter((func) => func.isSpecialised && func.code[level]);
      assert.deepEqual(
        copies.map(({ name }) => name),
        [...listing.keys()].filter((name) => name.includes(".specialised.")),
      );
      for (const { name, code } of functions) {
        const rows = code[level]?.listing.filter(([, , bytes]) => bytes);
        const shown = rows?.map(([, offset, bytes, text]) => [
          offset,
          bytes.replaceAll("??", "00"),
          text.replace(/^# (.*)/, "($1)"),
        ]);
        const wanted = listing
          .get(name)
          ?.map((row) => [parseInt(row[1], 16), row[2].trim(), row[3]]);
        assert.deepEqual(shown, wanted, `${name} of ${sources[index]} at -${level}`);
      }
    }
  });
});

test("a jump in the machine code goes to the block of that name in the last IR", () => {
  const file = `${ROOT}/samples/report1.lpis`;
  const [{ stages, code }] = pages[sources.indexOf(file)].functions;
  const loop = stages.at(-1).blocks.find(({ successors }, index) => successors.includes(index));
  assert(code.O2.listing.some(([, , , text]) => text.endsWith(`<${loop.name}>`)));
});

test("every instruction is explained as iced-x86 decodes it", () => {
  const all = pages.flatMap(({ functions }) =>
    functions.flatMap(({ code }) => Object.values(code)),
  );
  const rows = new Map(all.flatMap((code) => code?.listing ?? []).map((row) => [row[2], row]));
  assert(rows.size > 3000);
  for (const [, offset, bytes, text] of rows.values()) {
    if (!bytes || /^[#.]/.test(text)) continue;
    assertAgreesWithIced(explainBytes(bytes, text, offset), bytes, offset);
  }
});

test("the key has every word that the IR uses for an operation", () => {
  const key = pages[0].notation.flatMap(({ rows }) => rows.map(([example]) => example));
  const known = new Set(key.join(" ").match(/[a-z]+/g));
  const used = new Set();
  for (const { functions, lines } of pages) {
    const names = new Set([...lines, ...functions.map(({ name }) => name)].join(" ").match(/\w+/g));
    const blocks = functions.flatMap(({ stages }) => stages.flatMap((stage) => stage.blocks));
    for (const [, text] of blocks.flatMap(({ insts }) => insts)) {
      for (const word of text.match(/(?<![%@\w.])[a-z]+(?![\w.])/g) ?? []) {
        if (!names.has(word)) used.add(word);
      }
    }
  }
  assert(used.size > 10);
  assert.deepEqual(
    [...used].filter((word) => !known.has(word)),
    [],
  );
});
