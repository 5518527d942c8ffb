// What the user has chosen to see. The page's address keeps it.

/** @import {Level} from "./data.generated.ts" */

/** @typedef {"code" | "compare" | "passes" | "graph"} ViewName */

/**
 * @typedef {object} State
 * @property {ViewName} view
 * @property {Level} level
 * @property {number} func An index into the program's functions, or `ANY_FUNCTION`.
 * @property {number} stage An index into the function's stages, or `ANY_STAGE`.
 * @property {number} line The selected line, or 0.
 */

/** Leaves it to the explorer to find a pass that is easy to read. */
export const ANY_STAGE = -1;
/** Leaves it to the explorer to find a function that has code at both levels. */
export const ANY_FUNCTION = -1;
