// @ts-check
// Builds elements. Text only ever enters the page as text nodes, so it cannot become markup.

/** @typedef {Record<string, string | number | undefined>} Attributes */
/** @typedef {(Node | string)[]} Children */

/**
 * @template {Element} T
 * @param {T} element
 * @param {Attributes} attributes
 * @param {Children} children
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) element.setAttribute(name, String(value));
  }
  for (const child of children) element.append(child);
  return element;
}

/** @param {string} tag @param {Attributes} attributes @param {Children} children */
function html(tag, attributes = {}, children = []) {
  return fill(document.createElement(tag), attributes, children);
}

/** @param {string} tag @param {Attributes} attributes @param {Children} children */
function svg(tag, attributes = {}, children = []) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @param {string} id */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} text */
function note(text) {
  return html("p", { class: "note" }, [text]);
}

/** @param {number} count @param {string} noun */
function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {string} text @param {number} most */
function shortened(text, most) {
  return text.length > most ? `${text.slice(0, most - 1)}…` : text;
}

/** @param {number} value @param {number} low @param {number} high */
function clamp(value, low, high) {
  return Math.max(low, Math.min(value, high));
}

const SOURCE_KEYWORDS = `int void if else while do for return break continue printi scani true false
  ret function end def enddef var vet reg size get set index to with call endif eq ne lt le gt ge
  inicio fin leer escribir imprimir veces begin read write`;

/** For each kind of text, a pattern whose groups are named for CSS classes. */
const SYNTAX = {
  source: new RegExp(
    String.raw`(?<comment>//.*|/\*.*?(?:\*/|$)|#(?!\s*(?:int|void)\b).*)` +
      String.raw`|\b(?<keyword>${SOURCE_KEYWORDS.replace(/\s+/g, "|")})\b` +
      String.raw`|(?<number>(?:\$|\bci)[-+]?\d+|\b\d+)`,
    "g",
  ),
  ir: new RegExp(
    String.raw`(?<label>\b[bL]\d+\b|^entry$)|(?<value>%\w+|\bv\d+\b|@[\w.]+)|(?<number>-?\b\d+\b)` +
      String.raw`|(?<keyword>(?<=^\s*|= )[a-z][\w.]*(?= [\w@]| [-%]\w)|\b(?:jump|else|read|return)\b)`,
    "g",
  ),
  machine:
    /(?<comment>#.*)|(?<label>\.L\w+)|(?<keyword>^[a-z]\w*(?=\s|$))|(?<value>%\w+)|(?<number>\$?-?\b\d\w*)/g,
};

/**
 * `text` in coloured pieces.
 * @param {string} text
 * @param {RegExp} syntax
 * @param {(name: string, piece: string) => Element} wrap
 */
function coloured(text, syntax, wrap) {
  /** @type {Children} */
  const pieces = [];
  let end = 0;
  for (const match of text.matchAll(syntax)) {
    const name = Object.entries(match.groups ?? {}).find(([, piece]) => piece)?.[0] ?? "";
    pieces.push(text.slice(end, match.index), wrap(name, match[0]));
    end = match.index + match[0].length;
  }
  return [...pieces, text.slice(end)];
}
