// The state in the page's address, so that a link, Back and Forward all restore it.

import { ANY_FUNCTION, ANY_STAGE } from "./state.js";
import { VIEW_NAMES } from "./views.js";

/** @import {Level} from "./data.generated.ts" */
/** @import {State} from "./state.js" */

export function addressParts() {
  return new URLSearchParams(location.hash.slice(1));
}

/**
 * Without a function, the explorer takes the one that the line is in.
 * @param {Level} usualLevel
 * @returns {Partial<State>}
 */
export function stateInAddress(usualLevel) {
  const parts = addressParts();
  const number = (/** @type {string} */ name) => Math.trunc(Number(parts.get(name))) || 0;
  const level = parts.get("level");
  const func = parts.has("func") ? number("func") : ANY_FUNCTION;
  return {
    view: VIEW_NAMES.find((name) => name === parts.get("view")) ?? "code",
    level: level === "O0" || level === "O2" ? level : usualLevel,
    stage: parts.has("stage") ? number("stage") : ANY_STAGE,
    line: number("line"),
    ...(parts.has("func") || !number("line") ? { func } : {}),
  };
}

/**
 * @param {Record<string, string | number>} state
 * @param {boolean} isNewPlace Whether Back should return to the present address.
 */
export function writeAddress(state, isNewPlace) {
  const known = Object.entries(state).filter(([, value]) => value !== ANY_STAGE);
  const address = `#${known.map((part) => part.join("=")).join("&")}`;
  if (address === location.hash) return;
  try {
    if (isNewPlace) history.pushState(null, "", address);
    else history.replaceState(null, "", address);
  } catch {
    // Safari refuses when there were many changes in a short time. The next one catches up.
  }
}
