// Makes rows of text for the panes, from the data that the compiler wrote into the page.
// A line number of 0 means that no source line is responsible.

import { say } from "./catalogue.generated.js";

/** @import {Func, Level, Program, Stage} from "./data.generated.ts" */

/**
 * @typedef {object} Row
 * @property {number} line
 * @property {string} text
 * @property {string} [kind] Its CSS class.
 * @property {string} [margin]
 * @property {string} [bytes]
 * @property {Func} [func]
 */

/** @param {Func} func One that has no code at some level. */
export function whyNoCode({ isSpecialised }) {
  return isSpecialised ? say.explorer_only_at_o2() : say.explorer_all_inlined();
}

/**
 * The function of each line that is a heading or has code.
 * @param {Program} program
 */
function linesWithCode(program) {
  /** @type {Map<number, Func>} */
  const found = new Map();
  const originals = program.functions.filter((func) => !func.isSpecialised);
  for (const func of originals) {
    for (const block of func.stages[0].blocks) {
      for (const [line] of block.insts) found.set(line, func);
    }
  }
  for (const func of originals) found.set(func.line, func);
  return found;
}

/**
 * The IR that a function's machine code was made from, if it has any code.
 * @param {Func} func
 * @param {Level} level
 */
export function stageAt(func, level) {
  return func.code[level] && func.stages[level === "O0" ? 0 : func.stages.length - 1];
}

/** @param {Stage | null} stage @param {number} line */
export function hasLine(stage, line) {
  return stage?.blocks.some(({ insts }) => insts.some(([from]) => from === line)) ?? false;
}

/**
 * A line with no code, such as a declaration, belongs to the function above it.
 * @param {Program} program
 * @returns {Row[]}
 */
export function sourceRows(program) {
  const width = String(program.lines.length).length;
  const owners = linesWithCode(program);
  let func = program.functions[0];
  return program.lines.map((text, index) => {
    const line = index + 1;
    func = owners.get(line) ?? func;
    const kind = owners.has(line) ? "tinted" : "";
    return { line, text, func, kind, margin: String(line).padStart(width) };
  });
}

/** @param {Stage} stage @param {Func} func @returns {Row[]} */
export function stageRows(stage, func) {
  /** @type {Row[]} */
  const rows = [{ line: func.line, text: stage.heading, kind: "heading", func }];
  for (const block of stage.blocks) {
    if (block.name) rows.push({ line: 0, text: `${block.name}${block.params}:`, func });
    for (const [line, text] of block.insts) {
      rows.push({ line, text: `  ${text}`, kind: line ? "tinted" : "", func });
    }
  }
  return rows;
}

/** @param {Func} func @param {Level} level @returns {Row[]} */
export function irRows(func, level) {
  const stage = stageAt(func, level);
  const heading = { line: func.line, text: `function ${func.name}`, kind: "heading", func };
  if (!stage) return [heading, { line: 0, text: `# ${whyNoCode(func)}`, func }];
  const rows = stageRows(stage, func);
  if (level === "O0" || func.stages.length > 1) return rows;
  return rows.toSpliced(1, 0, { line: 0, text: say.explorer_not_optimised(), func });
}

/**
 * The rows of every function at a level, with an empty one between them.
 * @param {Program} program
 * @param {Level} level
 * @param {(func: Func) => Row[]} rowsOf
 */
export function allRows(program, level, rowsOf) {
  const functions = program.functions.filter((func) => level === "O2" || !func.isSpecialised);
  return functions.flatMap((func) => [...rowsOf(func), { line: 0, text: "" }]);
}

/**
 * How much machine code there is at a level, in all or for one source line.
 * @param {Program} program
 * @param {Level} level
 * @param {number} [only]
 */
export function codeSize(program, level, only) {
  let [instructions, size] = [0, 0];
  for (const func of program.functions) {
    for (const [line, , bytes, text] of func.code[level]?.listing ?? []) {
      if (!bytes || (only && line !== only)) continue;
      if (!/^[#.]/.test(text)) instructions += 1;
      size += (bytes.length + 1) / 3;
    }
  }
  return instructions
    ? `${say.explorer_instructions({ count: instructions })}, ${say.explorer_bytes({ count: size })}`
    : say.explorer_no_code();
}
