// The keys that work in the views, and the dialog that lists them.

import { say } from "./catalogue.generated.js";
import { definitions, html } from "./elements.js";
import { GraphPane } from "./graph.js";
import { showNotation } from "./notation.js";
import { ListPane } from "./panes.js";
import { switchTheme } from "./theme.js";
import { VIEW_NAMES } from "./views.js";

/** @import {Explorer} from "./explorer.js" */

/**
 * Moves through the list that has the focus, or else through the source.
 * @param {Explorer} explorer
 * @param {number} step
 */
function moveLine(explorer, step) {
  const candidates = [explorer.locate(document.activeElement).pane, explorer.source];
  const list = candidates.find((pane) => pane instanceof ListPane);
  if (list) explorer.selectRow(list, list.nextRow(explorer.state.line, step));
  else explorer.update({ line: Math.max(explorer.state.line + step, 1) });
}

/** @param {Explorer} explorer @param {number} step */
function moveStage(explorer, step) {
  const stage = explorer.stage + (explorer.state.view === "passes" ? step : 0);
  explorer.update({ view: "passes", stage: Math.max(stage, 0) });
}

/** @param {Explorer} explorer */
function graphOf(explorer) {
  return explorer.panes.find((pane) => pane instanceof GraphPane);
}

/**
 * The keys of each action and what it does. It is given the key's place in its list.
 * @type {[string[], string, (explorer: Explorer, which: number) => void][]}
 */
const KEYS = [
  [["↑", "↓", "k", "j"], say.keys_line(), (of, n) => moveLine(of, n % 2 || -1)],
  [["1", "2", "3", "4"], say.keys_view(), (of, n) => of.update({ view: VIEW_NAMES[n] })],
  [["o"], say.keys_level(), (of) => of.update({ level: of.state.level === "O0" ? "O2" : "O0" })],
  [["[", "]"], say.keys_pass(), (of, n) => moveStage(of, n || -1)],
  [["p", "n"], say.keys_function(), (of, n) => of.selectFunction(of.state.func + (n || -1))],
  [["-", "+"], say.keys_zoom(), (of, n) => graphOf(of)?.zoom(n || -1)],
  [["f"], say.keys_fit(), (of) => graphOf(of)?.fit()],
  [["i"], say.keys_notation(), (of) => showNotation(of.program)],
  [["t"], say.keys_theme(), switchTheme],
  [["Esc"], say.keys_deselect(), (of) => of.deselect()],
];

/** @type {Record<string, string | undefined>} */
const KEY_CAPS = { ArrowUp: "↑", ArrowDown: "↓", Escape: "Esc", "=": "+" };

/** @param {Explorer} explorer @param {KeyboardEvent} event */
export function onKey(explorer, event) {
  // Many keyboards need AltGr for a bracket, and some systems report that as Ctrl and Alt.
  const isShortcut = (event.ctrlKey || event.altKey || event.metaKey) && !"[]".includes(event.key);
  const isOnDrawing = explorer.panes.some(
    (pane) => pane.scroller === event.target && !(pane instanceof ListPane),
  );
  const isScrolling =
    event.key.startsWith("Arrow") && (isOnDrawing || event.target === explorer.menu);
  if (isShortcut || isScrolling || document.querySelector("dialog")) return;
  const cap = KEY_CAPS[event.key] ?? event.key;
  const [caps, , action] = KEYS.find(([known]) => known.includes(cap)) ?? [];
  if (!caps || !action) return;
  event.preventDefault();
  action(explorer, caps.indexOf(cap));
}

/** @param {string[]} caps */
export function keyCaps(caps) {
  return caps.map((cap) => html("kbd", {}, [cap]));
}

/** @param {[string[], string][]} hints The keys of each action, and a word for it. */
export function keyHints(hints) {
  return hints.flatMap(([caps, word]) => [...keyCaps(caps), ` ${word} `]);
}

export function keyList() {
  return definitions(KEYS.map(([caps, meaning]) => [keyCaps(caps), meaning]));
}
