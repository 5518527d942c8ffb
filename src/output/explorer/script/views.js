// The panes that each view puts beside the source.

import { allRows, codeRows, codeSize, stageAt, stageRows } from "./data.js";
import { framePane } from "./frame.js";
import { GraphPane } from "./graph.js";
import { notationButton } from "./notation.js";
import { ListPane } from "./panes.js";
import { ChangePane, PassList, historyOf } from "./passes.js";
import { IR_SYNTAX, MACHINE_SYNTAX } from "./syntax.js";

/** @import {Level, Program} from "./data.js" */
/** @import {Explorer, State} from "./explorer.js" */
/** @import {Pane} from "./panes.js" */

/** @param {Program} program @param {Level} level */
function machinePane(program, level) {
  const rows = allRows(program, (func) => codeRows(func, level));
  return new ListPane(`Machine code at -${level}`, codeSize(program, level), rows, MACHINE_SYNTAX);
}

/** @param {Explorer} explorer */
function codeView({ program, state: { level } }) {
  const rows = allRows(program, (func) => stageRows(stageAt(func, level), func));
  const detail = level === "O0" ? "from the front end" : "after the last pass";
  const ir = new ListPane("IR", detail, rows, IR_SYNTAX, [notationButton()]);
  return [ir, machinePane(program, level)];
}

/** @param {Explorer} explorer */
function compareView({ program }) {
  return [machinePane(program, "O0"), machinePane(program, "O2")];
}

/** @param {Explorer} explorer */
function passesView(explorer) {
  const { func, stage } = explorer;
  const added = historyOf(func)[stage].filter((row) => row.kind === "added");
  const texts = new Set(added.map((row) => row.text.trim()));
  return [
    new PassList(func, stage, (chosen) => explorer.update({ stage: chosen })),
    new ChangePane(func, stage),
    new GraphPane(func.stages[stage], func.name, texts),
  ];
}

/** @param {Explorer} explorer */
function graphView({ func, state: { level } }) {
  return [new GraphPane(stageAt(func, level), `${func.name} · -${level}`), framePane(func, level)];
}

/** @typedef {"code" | "compare" | "passes" | "graph"} ViewName */

/**
 * Each view's panes, and the parts of the state that they depend on.
 * @type {Record<ViewName, {title: string, panes(of: Explorer): Pane[], uses: (keyof State)[]}>}
 */
export const VIEWS = {
  code: { title: "Code", panes: codeView, uses: ["level"] },
  compare: { title: "-O0 and -O2", panes: compareView, uses: [] },
  passes: { title: "Passes", panes: passesView, uses: ["func", "stage"] },
  graph: { title: "Graph and frame", panes: graphView, uses: ["func", "level"] },
};

export const VIEW_NAMES = /** @type {ViewName[]} */ (Object.keys(VIEWS));
