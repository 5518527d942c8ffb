// Draws a function's control-flow graph. Of a large one, it draws the part around a chosen line.

import { say } from "./catalogue.generated.js";
import { button, clamp, fill, note, svg } from "./elements.js";
import { layOut } from "./layout.js";
import { Pane } from "./panes.js";
import { IR_SYNTAX, coloured } from "./syntax.js";

/** @import {Block, Stage} from "./data.generated.ts" */
/** @import {Row} from "./data.js" */
/** @import {Box, Edge} from "./layout.js" */

const MAX_BLOCKS = 200;
const MAX_BLOCK_ROWS = 40;
const MAX_BLOCK_COLUMNS = 48;
const MIN_SCALE = 0.01;
const BLOCK_ROW = 16;
const BLOCK_PADDING = 8;

export class GraphPane extends Pane {
  /**
   * @param {Stage} stage
   * @param {string} detail
   * @param {Set<string>} added The instructions to mark as new.
   */
  constructor(stage, detail, added = new Set()) {
    super(say.graph_title(), `${detail} · ${say.explorer_blocks({ count: stage.blocks.length })}`, [
      button("−", () => this.zoom(-1), {
        title: say.graph_zoom_out_tip(),
        "aria-label": say.graph_zoom_out(),
      }),
      button("+", () => this.zoom(1), {
        title: say.graph_zoom_in_tip(),
        "aria-label": say.graph_zoom_in(),
      }),
      button(say.graph_fit(), () => this.fit(), { title: say.graph_fit_tip() }),
    ]);
    this.scroller.classList.add("canvas");
    this.blocks = stage.blocks;
    this.added = added;
    /** The scale that the user chose. Until then, it follows the pane's width. */
    this.chosenScale = 0;
    this.first = 0;
    this.drawing = this.drawFrom(0);
  }

  /** @param {number} first */
  drawFrom(first) {
    const blocks = this.blocks.slice(first, first + MAX_BLOCKS);
    const drawing = drawGraph(blocks, first, this.added);
    const part = say.graph_part({ first: first + 1, last: first + blocks.length });
    this.scroller.replaceChildren(blocks.length < this.blocks.length ? note(part) : "", drawing);
    this.first = first;
    return /** @type {SVGSVGElement} */ (drawing);
  }

  /** A pane that is behind another has no size to fit the graph to. */
  get isHidden() {
    return this.scroller.offsetWidth === 0;
  }

  get scale() {
    const filling = (this.scroller.offsetWidth - 12) / this.drawing.viewBox.baseVal.width;
    return this.chosenScale || clamp(filling, 0.7, 1.1);
  }

  /** @override */
  refresh() {
    const { width, height } = this.drawing.viewBox.baseVal;
    fill(this.drawing, { width: width * this.scale, height: height * this.scale }, []);
  }

  /**
   * What is in the middle of the pane stays there.
   * @param {number} steps
   */
  zoom(steps) {
    if (this.isHidden) return;
    const view = this.scroller.getBoundingClientRect();
    const x = view.left + this.scroller.clientWidth / 2;
    const y = view.top + this.scroller.clientHeight / 2;
    const before = this.drawing.getBoundingClientRect();
    this.chosenScale = clamp(this.scale * 1.25 ** steps, MIN_SCALE, 4);
    this.refresh();
    const after = this.drawing.getBoundingClientRect();
    const growth = after.width / before.width;
    this.scroller.scrollBy(
      after.left + (x - before.left) * growth - x,
      after.top + (y - before.top) * growth - y,
    );
  }

  fit() {
    if (this.isHidden) return;
    const { width, height } = this.drawing.viewBox.baseVal;
    const noteHeight = this.scroller.querySelector(".note")?.clientHeight ?? 0;
    const across = (this.scroller.offsetWidth - 12) / width;
    const down = (this.scroller.offsetHeight - noteHeight - 12) / height;
    this.chosenScale = clamp(Math.min(across, down), MIN_SCALE, 1.5);
    this.refresh();
  }

  /** @override @param {number} line */
  reveal(line) {
    const at = this.blocks.findIndex((block) => block.insts.some(([from]) => from === line));
    if (at >= 0 && (at < this.first || at >= this.first + MAX_BLOCKS)) {
      this.drawing = this.drawFrom(clamp(at - MAX_BLOCKS / 2, 0, this.blocks.length - MAX_BLOCKS));
      this.refresh();
      this.light(this.lit);
    }
    super.reveal(line);
  }
}

/**
 * Breaks a text at spaces into rows that fit a block. Those after the first are indented.
 * @param {string} text
 */
function wrapped(text) {
  const rows = [];
  while (text.length > MAX_BLOCK_COLUMNS) {
    const space = text.lastIndexOf(" ", MAX_BLOCK_COLUMNS);
    const end = space > MAX_BLOCK_COLUMNS / 4 ? space : MAX_BLOCK_COLUMNS;
    rows.push(text.slice(0, end));
    text = `    ${text.slice(end).trimStart()}`;
  }
  return [...rows, text];
}

/** The width of a character in a drawing. */
function characterWidth() {
  const context = /** @type {CanvasRenderingContext2D} */ (
    document.createElement("canvas").getContext("2d")
  );
  context.font = `11px ${getComputedStyle(document.body).getPropertyValue("--mono")}`;
  return context.measureText("0").width;
}

/**
 * @param {Block[]} blocks
 * @param {number} first The index of `blocks[0]`.
 * @param {Set<string>} added
 */
function drawGraph(blocks, first, added) {
  const character = characterWidth();
  const shapes = blocks.map((block, index) => {
    const name = block.name
      ? block.name + block.params
      : index + first === 0
        ? say.graph_entry()
        : "";
    const title = name ? wrapped(name) : [];
    const insts = [...block.insts];
    const excess = insts.length - MAX_BLOCK_ROWS;
    if (excess > 1)
      insts.splice(MAX_BLOCK_ROWS - 4, excess, [0, `… ${say.explorer_more({ count: excess })}`]);
    const rows = insts.flatMap(([line, whole]) =>
      wrapped(whole).map((text) => ({ line, text, kind: added.has(whole) ? "added" : "" })),
    );
    const texts = [...title, ...rows.map(({ text }) => text)];
    const columns = texts.reduce((most, text) => Math.max(most, text.length), 12);
    const width = Math.ceil(columns * character) + 2 * BLOCK_PADDING;
    const height = capHeight(title) + rows.length * BLOCK_ROW + 6;
    const successors = block.successors.map((to) => to - first).filter((to) => blocks[to]);
    return { title, rows, width, height, successors };
  });
  const { boxes, edges, width, height } = layOut(shapes);
  return svg("svg", { class: "graph", viewBox: `0 0 ${width} ${height}` }, [
    ...edges.map(drawEdge),
    ...boxes.map((box, index) => drawBlock(box, shapes[index].title, shapes[index].rows)),
  ]);
}

/** @param {string[]} title */
function capHeight(title) {
  return title.length ? title.length * BLOCK_ROW + 3 : 0;
}

/** @param {string} text @param {number} y */
function blockText(text, y) {
  const pieces = coloured(text, IR_SYNTAX, (name, piece) => svg("tspan", { class: name }, [piece]));
  return svg("text", { x: BLOCK_PADDING, y }, pieces);
}

/** @param {Box} box @param {string[]} title @param {Row[]} rows */
function drawBlock({ x, y, width, height, depth }, title, rows) {
  const bottom = capHeight(title);
  const cap = `M.5,${bottom} V6 q0,-5.5 5.5,-5.5 H${width - 6} q5.5,0 5.5,5.5 V${bottom} z`;
  const lines = rows.map(({ line, text, kind }, index) => {
    const top = bottom + 3 + index * BLOCK_ROW;
    return svg("g", { class: kind, "data-line": line || undefined }, [
      svg("rect", { class: "strip", x: 1, y: top, width: width - 2, height: BLOCK_ROW }),
      blockText(text, top + 12),
    ]);
  });
  return svg(
    "g",
    { class: depth ? "block loop" : "block", transform: `translate(${x - width / 2} ${y})` },
    [
      svg("rect", { class: "box", width, height, rx: 6 }),
      bottom ? svg("path", { class: "cap", d: cap }) : "",
      ...title.map((text, index) => blockText(text, 14 + index * BLOCK_ROW)),
      ...lines,
    ],
  );
}

/** @param {Edge} edge */
function drawEdge({ from, to, index, isBack, startX, endX, turns }) {
  const [startY, endY] = [from.y + from.height, to.y];
  const corners = turns.flatMap((turn) => [
    [turn.from, turn.y],
    [turn.to, turn.y],
  ]);
  const answer = from.outs.length === 2 ? ["yes", "no"][index] : "";
  return svg("g", { class: `edge ${answer}${isBack ? " back" : ""}` }, [
    svg("path", {
      class: "wire",
      d: roundedPath([[startX, startY], ...corners, [endX, endY - 6]]),
    }),
    svg("path", { class: "arrow", d: `M${endX},${endY} l-4,-7 h8 z` }),
    answer && svg("text", { x: startX + 4, y: startY + 11 }, [say.graph_answer({ answer })]),
  ]);
}

/** @param {number[][]} points */
function roundedPath(points) {
  /**
   * A little way from a corner towards the next.
   * @param {number[]} corner
   * @param {number[]} other
   */
  const near = (corner, other) =>
    corner.map((value, axis) => value + clamp((other[axis] - value) / 2, -6, 6));
  const bends = points.slice(1, -1).map((corner, index) => {
    return `L${near(corner, points[index])} Q${corner} ${near(corner, points[index + 2])}`;
  });
  return `M${points[0]} ${bends.join(" ")} L${points.at(-1)}`;
}
