// The panes that each view puts beside the source.

import { say } from "./catalogue.generated.js";
import { allRows, irRows, stageAt, whyNoCode } from "./data.js";
import { note } from "./elements.js";
import { framePane } from "./frame.js";
import { GraphPane } from "./graph.js";
import { MachinePane } from "./machine.js";
import { notationButton } from "./notation.js";
import { ListPane, Pane } from "./panes.js";
import { ChangePane, PassList, historyOf } from "./passes.js";
import { IR_SYNTAX } from "./syntax.js";

/** @import {Func, Program} from "./data.generated.ts" */
/** @import {State, ViewName} from "./state.js" */

/**
 * What a view is to show, and how it asks for something else.
 * @typedef {object} Subject
 * @property {Program} program
 * @property {State} state
 * @property {Func} func
 * @property {number} stage
 * @property {(change: Partial<State>) => void} update
 */

/** @param {Subject} subject */
function codeView({ program, state: { level } }) {
  const rows = allRows(program, level, (func) => irRows(func, level));
  const detail = level === "O0" ? say.explorer_ir_parsed() : say.explorer_ir_final();
  const ir = new ListPane("IR", detail, rows, IR_SYNTAX, [notationButton(program)]);
  return [ir, new MachinePane(program, level)];
}

/** @param {Subject} subject */
function compareView({ program }) {
  return [new MachinePane(program, "O0"), new MachinePane(program, "O2")];
}

/** @param {Subject} subject */
function passesView(subject) {
  const { program, func, stage } = subject;
  const added = historyOf(func)[stage].filter((row) => row.kind === "added");
  const texts = new Set(added.map((row) => row.text.trim()));
  return [
    new PassList(func, stage, (chosen) => subject.update({ stage: chosen })),
    new ChangePane(program, func, stage),
    new GraphPane(func.stages[stage], func.name, texts),
  ];
}

/** @param {Subject} subject */
function graphView({ func, state: { level } }) {
  const [stage, detail] = [stageAt(func, level), `${func.name} · -${level}`];
  const graph = stage ? new GraphPane(stage, detail) : new Pane(say.graph_title(), detail);
  if (!stage) graph.scroller.append(note(whyNoCode(func)));
  return [graph, framePane(func, level)];
}

/**
 * Each view's panes, and the parts of the state that they depend on.
 * @type {Record<ViewName, {title: string, panes(of: Subject): Pane[], uses: (keyof State)[]}>}
 */
export const VIEWS = {
  code: { title: say.page_view_code(), panes: codeView, uses: ["level"] },
  compare: { title: say.page_view_compare(), panes: compareView, uses: [] },
  passes: { title: say.page_view_passes(), panes: passesView, uses: ["func", "stage"] },
  graph: { title: say.page_view_graph(), panes: graphView, uses: ["func", "level"] },
};

export const VIEW_NAMES = /** @type {ViewName[]} */ (Object.keys(VIEWS));
