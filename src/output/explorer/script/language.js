// The page's language, and how a message of the catalogue becomes text in it. The page follows the
// browser until the user chooses, and then remembers.

/**
 * A piece of a message, as in `src/base/locale/message.rs`.
 * @typedef {string | {argument: string} | {grouped: string} | {select: [string, Variant[]]}} Piece
 * @typedef {[string, Piece[]]} Variant
 */

/**
 * @template {string} Name
 * @typedef {Record<Name, string | number | bigint | boolean>} Values
 */

const LANGUAGE_KEY = "linbc language";
/** In the order of the catalogue's translations. Each has its own name for itself. */
export const LANGUAGE_NAMES = { en: "English", "pt-BR": "Português", es: "Español" };
/** Those that this page has. There is no page in a test or a worker. */
export const OFFERED = globalThis.document?.documentElement.dataset.languages?.split(" ") ?? [];

function preferences() {
  const named = new URLSearchParams(location.search).get("lang");
  try {
    return [named, localStorage.getItem(LANGUAGE_KEY), ...navigator.languages];
  } catch {
    // Where storage is forbidden, the address holds the choice.
    return [named, ...navigator.languages];
  }
}

/** @param {string | null} name Such as `pt`, `pt-PT` or `pt_BR`. Only its language counts. */
function offerFor(name) {
  const language = name?.toLowerCase().split(/[-_]/)[0];
  return OFFERED.find((tag) => tag.slice(0, 2) === language);
}

export const LANGUAGE = (OFFERED.length && preferences().map(offerFor).find(Boolean)) || "en";
export const LANGUAGE_INDEX = Object.keys(LANGUAGE_NAMES).indexOf(LANGUAGE);

/** @param {string} tag */
export function switchLanguage(tag) {
  const address = new URL(location.href);
  try {
    localStorage.setItem(LANGUAGE_KEY, tag);
    address.searchParams.delete("lang");
  } catch {
    address.searchParams.set("lang", tag);
  }
  history.replaceState(null, "", address);
  location.reload();
}

/**
 * @param {Piece[][]} patterns English, then as many translations as there are.
 * @param {Values<string>} values
 */
export function format(patterns, values = {}) {
  const tag = patterns[LANGUAGE_INDEX] ? LANGUAGE : "en";
  /** @param {Piece} piece @returns {string} */
  function textOf(piece) {
    if (typeof piece === "string") return piece;
    if ("argument" in piece) return String(values[piece.argument]);
    if ("grouped" in piece) return Number(values[piece.grouped]).toLocaleString(tag);
    const [name, variants] = piece.select;
    const value = String(values[name]);
    const keys = value === "1" ? [value, "one"] : [value];
    const chosen = variants.find(([key]) => keys.includes(key)) ?? variants[variants.length - 1];
    return chosen[1].map(textOf).join("");
  }
  return (patterns[LANGUAGE_INDEX] ?? patterns[0]).map(textOf).join("");
}
