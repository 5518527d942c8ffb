// Colours. Each kind of text has a pattern whose groups are named for CSS classes.

/** @import {Children} from "./elements.js" */
/** @import {Vocabulary} from "./data.generated.ts" */

export const IR_SYNTAX = new RegExp(
  String.raw`(?<comment>#.*)|(?<label>\b[bL][\d.]+\b|^entry$)|(?<value>%\w+|\bv\d+\b|@[\w.]+)|(?<number>-?\b\d+\b)` +
    String.raw`|(?<keyword>(?<=^\s*|= )[a-z][\w.]*(?= [\w@]| [-%]\w)|\b(?:jump|else|read|return|unreachable)\b)`,
  "g",
);

export const MACHINE_SYNTAX = new RegExp(
  String.raw`(?<comment>#.*|\(\w+ \d+\))|(?<label>\b[bL]\d+\b)` +
    String.raw`|(?<keyword>^[a-z]\w*(?=\s|$))|(?<value>%\w+)|(?<number>\$?-?\b\d\w*|\b[\da-f]{4,}\b)`,
  "g",
);

/** @param {string[]} texts */
function anyOf(texts) {
  return texts.map((text) => text.replace(/\W/g, "\\$&")).join("|") || "(?!)";
}

/** @param {Vocabulary} vocabulary */
export function sourceSyntax({ keywords, comments, ignoresCase }) {
  const toLineEnd = anyOf(comments.filter((opening) => opening !== "/*"));
  const enclosed = comments.includes("/*") ? String.raw`|/\*[^]*?(?:\*/|(?![^]))` : "";
  return new RegExp(
    String.raw`(?<comment>(?:${toLineEnd}).*${enclosed})|(?<string>"[^"\n]*")` +
      String.raw`|(?<label>^[ \t]*\w+:(?=[ \t]*$))|\b(?<keyword>${anyOf(keywords)})\b` +
      String.raw`|(?<number>(?:\$|\bci)[-+]?\d+|\b\d+)`,
    ignoresCase ? "gim" : "gm",
  );
}

/**
 * The pieces of `text` that have a colour.
 * @param {string} text
 * @param {RegExp} syntax
 */
export function* colours(text, syntax) {
  for (const match of text.matchAll(syntax)) {
    const name = Object.entries(match.groups ?? {}).find(([, piece]) => piece)?.[0] ?? "";
    yield { name, start: match.index, end: match.index + match[0].length };
  }
}

/**
 * `text` in coloured pieces.
 * @param {string} text
 * @param {RegExp} syntax
 * @param {(name: string, piece: string) => Element} wrap
 */
export function coloured(text, syntax, wrap) {
  /** @type {Children} */
  const pieces = [];
  let done = 0;
  for (const { name, start, end } of colours(text, syntax)) {
    pieces.push(text.slice(done, start), wrap(name, text.slice(start, end)));
    done = end;
  }
  return [...pieces, text.slice(done)];
}
