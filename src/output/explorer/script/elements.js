// Builds elements. Text only ever enters the page as text nodes, so it cannot become markup.

import { FROM_COMPILER, say } from "./catalogue.generated.js";
import { LANGUAGE_INDEX } from "./language.js";

/** @typedef {Record<string, string | number | undefined>} Attributes */
/** @typedef {(Node | string)[]} Children */

/**
 * @template {Element} T
 * @param {T} element
 * @param {Attributes} attributes
 * @param {Children} children
 */
export function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) element.setAttribute(name, String(value));
  }
  for (const child of children) element.append(child);
  return element;
}

/** @param {string} tag @param {Attributes} attributes @param {Children} children */
export function html(tag, attributes = {}, children = []) {
  return fill(document.createElement(tag), attributes, children);
}

/** @param {string} tag @param {Attributes} attributes @param {Children} children */
export function svg(tag, attributes = {}, children = []) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} text */
export function note(text) {
  return html("p", { class: "note" }, [text]);
}

/** @param {string} english What the compiler says about a pass, the IR or a frame. */
export function translated(english) {
  return FROM_COMPILER.find(([original]) => original === english)?.[LANGUAGE_INDEX] ?? english;
}

/** @param {string} text @param {number} most */
export function shortened(text, most) {
  return text.length > most ? `${text.slice(0, most - 1)}…` : text;
}

/** @param {number} value @param {number} low @param {number} high */
export function clamp(value, low, high) {
  return Math.max(low, Math.min(value, high));
}

/**
 * @param {string} text
 * @param {() => void} action
 * @param {Attributes} attributes
 */
export function button(text, action, attributes = {}) {
  const element = html("button", { type: "button", ...attributes }, [text]);
  element.addEventListener("click", action);
  return element;
}

/**
 * Opens a dialog. Esc, its button or a click beside it closes it.
 * @param {string} title
 * @param {Children} children
 */
export function showDialog(title, children) {
  const dialog = /** @type {HTMLDialogElement} */ (html("dialog", { "aria-label": title }));
  const close = button(say.page_close(), () => dialog.close());
  dialog.append(
    html("div", { class: "title" }, [html("h2", {}, [title]), close]),
    html("div", { class: "contents", tabindex: 0 }, children),
  );
  dialog.addEventListener("click", ({ target }) => target === dialog && dialog.close());
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** @param {[Children, string][]} entries Each term, and what it means. */
export function definitions(entries) {
  const pairs = entries.map(([term, meaning]) => [html("dt", {}, term), html("dd", {}, [meaning])]);
  return html("dl", {}, pairs.flat());
}
