// What the compiler wrote into the page, and the rows of text that the panes make of it.
// A line number of 0 means that no source line is responsible.

import { counted } from "./elements.js";

/** @import {Vocabulary} from "./syntax.js" */

/** @typedef {"O0" | "O2"} Level */
/**
 * @typedef {{name: string, params: string, insts: [number, string][], successors: number[]}} Block
 */
/** @typedef {{pass: string, purpose: string, heading: string, blocks: Block[]}} Stage */
/** @typedef {{name: string, kind: string, offset: number, size: number, line: number}} FrameSlot */
/** @typedef {{name: string, register: string, line: number}} Resident */
/**
 * @typedef {{size: number, hasPointer: boolean, slots: FrameSlot[], registers: Resident[]}} Frame
 */
/**
 * @typedef {[line: number, offset: number, bytes: string, text: string]} Entry A label has no
 * bytes.
 */
/** @typedef {{listing: Entry[], frame: Frame}} Code */

/**
 * @typedef {object} Func
 * @property {string} name
 * @property {number} line
 * @property {Stage[]} stages The front end's IR, then the IR after each pass that changed it.
 * @property {number} omitted How many stages before the last were left out, to bound the page.
 * @property {Record<Level, Code | null>} code
 */

/**
 * @typedef {object} Row
 * @property {number} line
 * @property {string} text
 * @property {string} [kind] Its CSS class.
 * @property {string} [margin]
 * @property {string} [bytes]
 * @property {Func} [func]
 */

/**
 * @typedef {object} Program
 * @property {string} file
 * @property {Level} level The one that the command line chose.
 * @property {Vocabulary} vocabulary
 * @property {string[]} lines
 * @property {Func[]} functions
 */

export const NO_CODE = "No code is left: every call was inlined or removed.";

/**
 * The function of each line that is a heading or has code.
 * @param {Program} program
 */
function linesWithCode(program) {
  /** @type {Map<number, Func>} */
  const found = new Map();
  for (const func of program.functions) {
    for (const block of func.stages[0].blocks) {
      for (const [line] of block.insts) found.set(line, func);
    }
  }
  for (const func of program.functions) found.set(func.line, func);
  return found;
}

/** @param {Func} func @param {Level} level */
export function stageAt(func, level) {
  return func.stages[level === "O0" ? 0 : func.stages.length - 1];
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
export function codeRows(func, level) {
  const code = func.code[level];
  const heading = { line: func.line, text: `${func.name}:`, kind: "heading", func };
  if (!code) return [heading, { line: 0, text: `# ${NO_CODE}`, func }];
  const rows = code.listing.map(([line, offset, bytes, text]) => {
    if (!bytes) return { line: 0, text, func };
    const margin = offset.toString(16).padStart(4, "0");
    return { line, text, bytes, margin, kind: line ? "tinted" : "", func };
  });
  return [heading, ...rows];
}

/**
 * The rows of every function, with an empty one between them.
 * @param {Program} program
 * @param {(func: Func) => Row[]} rowsOf
 */
export function allRows(program, rowsOf) {
  return program.functions.flatMap((func) => [...rowsOf(func), { line: 0, text: "" }]);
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
      if (!text.startsWith("#")) instructions += 1;
      size += (bytes.length + 1) / 3;
    }
  }
  return instructions
    ? `${counted(instructions, "instruction")}, ${counted(size, "byte")}`
    : "no code";
}
