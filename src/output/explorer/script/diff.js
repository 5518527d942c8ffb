// Finds what a pass changed, by patience diff. Values keep their numbers from pass to pass, so most
// lines are unique. The longest sequence of unique lines that both sides have in the same order is
// matched first, and the lines between them after that. It takes O(n log n).

/** @import {Row} from "./data.js" */

/**
 * The index of each text that occurs once, and -1 for the others.
 * @param {Row[]} rows
 */
function uniquePlaces(rows) {
  /** @type {Map<string, number>} */
  const places = new Map();
  rows.forEach(({ text }, index) => places.set(text, places.has(text) ? -1 : index));
  return places;
}

/** @typedef {{old: number, now: number, previous?: Anchor}} Anchor */

/** @param {Row[]} before @param {Row[]} after */
function anchors(before, after) {
  const placesBefore = uniquePlaces(before);
  /** For each length, the run of that length that ends earliest in `before`. @type {Anchor[]} */
  const ends = [];
  for (const [text, now] of uniquePlaces(after)) {
    const old = placesBefore.get(text) ?? -1;
    if (old < 0 || now < 0) continue;
    let [low, high] = [0, ends.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (ends[middle].old < old) low = middle + 1;
      else high = middle;
    }
    ends[low] = { old, now, previous: ends[low - 1] };
  }
  const run = [];
  for (let anchor = ends.at(-1); anchor; anchor = anchor.previous) run.push(anchor);
  return run.reverse();
}

/**
 * The rows of both sides, each marked as kept, removed or added.
 * @param {Row[]} before
 * @param {Row[]} after
 */
export function difference(before, after) {
  /** @type {Row[]} */
  const rows = [];
  /** @param {Row} row */
  const keep = (row) =>
    rows.push({ ...row, margin: " ", kind: row.kind === "heading" ? "heading" : "" });
  let [old, now] = [0, 0];
  for (const anchor of [...anchors(before, after), { old: before.length, now: after.length }]) {
    for (; old < anchor.old && now < anchor.now && before[old].text === after[now].text; old++)
      keep(after[now++]);
    let [oldEnd, nowEnd] = [anchor.old, anchor.now];
    for (
      ;
      oldEnd > old && nowEnd > now && before[oldEnd - 1].text === after[nowEnd - 1].text;
      oldEnd--
    )
      nowEnd--;
    while (old < oldEnd) rows.push({ ...before[old++], margin: "−", kind: "removed" });
    while (now < nowEnd) rows.push({ ...after[now++], margin: "+", kind: "added" });
    while (now <= anchor.now && now < after.length) keep(after[now++]);
    old = anchor.old + 1;
  }
  return rows;
}
