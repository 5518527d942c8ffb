// What each pass did to a function: the list of them, and one's change.

import { say } from "./catalogue.generated.js";
import { stageRows, whyNoCode } from "./data.js";
import { difference } from "./diff.js";
import { button, html, note, translated } from "./elements.js";
import { notationButton } from "./notation.js";
import { ListPane, Pane } from "./panes.js";
import { IR_SYNTAX } from "./syntax.js";

/** @import {Func, Program} from "./data.generated.ts" */
/** @import {Row} from "./data.js" */

/** The most changed rows that can be taken in at a glance. */
const READABLE_CHANGE = 14;

/** @type {WeakMap<Func, Row[][]>} */
const histories = new WeakMap();

/**
 * The rows of each stage, marked against the one before.
 * @param {Func} func
 */
export function historyOf(func) {
  let marked = histories.get(func);
  if (!marked) {
    const stages = func.stages.map((stage) => stageRows(stage, func));
    marked = stages.map((rows, index) => (index ? difference(stages[index - 1], rows) : rows));
    histories.set(func, marked);
  }
  return marked;
}

/** @param {Row} row */
function isChanged({ kind }) {
  return kind === "added" || kind === "removed";
}

/**
 * The pass to open on: one that changed `line`, if any did without rewriting everything. Of those,
 * the one that did the most that can be read at a glance, or else the one that did the least.
 * @param {Func} func
 * @param {number} line
 */
export function readableStage(func, line) {
  const changes = historyOf(func).map((rows, index) => ({ index, rows: rows.filter(isChanged) }));
  // The first pass changes the notation, and so every row. Compacting only changes the numbers.
  const later = changes
    .slice(2)
    .filter(({ index, rows }) => rows.length && func.stages[index].pass !== "compact");
  later.sort((a, b) => a.rows.length - b.rows.length);
  const readable = later.filter(({ rows }) => rows.length <= READABLE_CHANGE);
  const ofLine = readable.filter(({ rows }) => rows.some((row) => line && row.line === line));
  return (ofLine.at(-1) ?? readable.at(-1) ?? later[0])?.index ?? changes.length - 1;
}

export class PassList extends Pane {
  /** @param {Func} func @param {number} stage @param {(stage: number) => void} choose */
  constructor(func, stage, choose) {
    super(say.page_view_passes(), func.name);
    const buttons = historyOf(func).map((rows, index) => {
      const { pass, purpose } = func.stages[index];
      const [added, removed] = ["added", "removed"].map(
        (kind) => rows.filter((row) => row.kind === kind).length,
      );
      const attributes = { title: translated(purpose), "aria-pressed": String(index === stage) };
      const element = button("", () => choose(index), attributes);
      element.append(
        html("span", { class: "name" }, [pass]),
        added ? html("span", { class: "plus" }, [`+${added}`]) : "",
        removed ? html("span", { class: "minus" }, [`−${removed}`]) : "",
      );
      return element;
    });
    this.chosen = buttons[stage];
    this.element.classList.add("pass-list");
    this.scroller.tabIndex = -1;
    this.scroller.append(html("div", { class: "passes" }, buttons));
    if (func.omitted) {
      const folded = say.explorer_folded_passes({ count: func.omitted });
      this.scroller.append(note(folded));
    }
    if (!func.code.O2) this.scroller.append(note(whyNoCode(func)));
    else if (buttons.length === 1) this.scroller.append(note(say.explorer_no_passes()));
  }

  /** @override */
  refresh() {
    this.chosen.scrollIntoView({ block: "nearest", inline: "center" });
  }
}

export class ChangePane extends ListPane {
  /** @param {Program} program @param {Func} func @param {number} stage */
  constructor(program, func, stage) {
    const { pass, purpose, blocks } = func.stages[stage];
    const size = blocks.reduce((sum, block) => sum + block.insts.length, 0);
    const rows = historyOf(func)[stage];
    super(
      say.explorer_ir_after({ pass }),
      say.explorer_instructions({ count: size }),
      rows,
      IR_SYNTAX,
      [notationButton(program)],
    );
    this.scroller.before(html("p", { class: "purpose" }, [translated(purpose)]));
  }

  /**
   * Opens on the change, even if the selected line is elsewhere.
   * @override
   * @param {number} line
   */
  open(line) {
    const ofLine = this.rows.findIndex((row) => isChanged(row) && row.line === line);
    const first = ofLine < 0 ? this.rows.findIndex(isChanged) : ofLine;
    if (first < 0) this.reveal(line);
    else this.scrollToRow(first);
  }
}
