// @ts-check
// Draws a function's control-flow graph. Of a large one, it draws the part round a chosen line.

const MOST_BLOCKS = 200;
const MOST_BLOCK_ROWS = 40;
const MOST_BLOCK_COLUMNS = 48;
const BLOCK_ROW = 16;
const BLOCK_CAP = 19;
const BLOCK_PADDING = 8;

class GraphPane extends Pane {
  /**
   * @param {Stage} stage
   * @param {string} detail
   * @param {Set<string>} added The instructions to mark as new.
   */
  constructor(stage, detail, added = new Set()) {
    const tools = [
      ["Zoom out", "−"],
      ["Zoom in", "+"],
    ].map(([label, sign]) => {
      return html("button", { title: label, "aria-label": label }, [sign]);
    });
    super("Control flow", `${detail} · ${counted(stage.blocks.length, "block")}`, tools);
    tools.forEach((button, index) =>
      button.addEventListener("click", () => this.zoom(index ? 1 : -1)),
    );
    this.scroller.classList.add("canvas");
    this.blocks = stage.blocks;
    this.added = added;
    this.magnification = 1;
    this.first = 0;
    this.drawing = this.drawFrom(0);
  }

  /** @param {number} first */
  drawFrom(first) {
    const blocks = this.blocks.slice(first, first + MOST_BLOCKS);
    const drawing = drawGraph(blocks, first, this.added);
    const part = `These are blocks ${first + 1} to ${first + blocks.length}. Select a line to see its part.`;
    this.scroller.replaceChildren(blocks.length < this.blocks.length ? note(part) : "", drawing);
    this.first = first;
    return /** @type {SVGSVGElement} */ (drawing);
  }

  /** @override */
  refresh() {
    const { width, height } = this.drawing.viewBox.baseVal;
    const scale = clamp((this.scroller.offsetWidth - 12) / width, 0.75, 1.1) * this.magnification;
    fill(this.drawing, { width: width * scale, height: height * scale }, []);
  }

  /** @param {number} steps */
  zoom(steps) {
    const before = this.magnification;
    this.magnification = clamp(before * 1.25 ** steps, 0.1, 4);
    const top = (this.scroller.scrollTop * this.magnification) / before;
    this.refresh();
    this.scroller.scrollTop = top;
  }

  /** @override @param {number} line */
  reveal(line) {
    const at = this.blocks.findIndex((block) => block.insts.some(([from]) => from === line));
    if (at >= 0 && (at < this.first || at >= this.first + MOST_BLOCKS)) {
      this.drawing = this.drawFrom(
        clamp(at - MOST_BLOCKS / 2, 0, this.blocks.length - MOST_BLOCKS),
      );
      this.refresh();
      light();
    }
    super.reveal(line);
  }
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
    const title = block.name ? block.name + block.params : index + first === 0 ? "entry" : "";
    const rows = [...block.insts];
    const excess = rows.length - MOST_BLOCK_ROWS;
    if (excess > 1) rows.splice(MOST_BLOCK_ROWS - 4, excess, [0, `… ${excess} more`]);
    const columns = Math.max(title.length, ...rows.map(([, text]) => text.length));
    const width = Math.ceil(clamp(columns, 12, MOST_BLOCK_COLUMNS) * character) + 2 * BLOCK_PADDING;
    const height = (title ? BLOCK_CAP : 0) + rows.length * BLOCK_ROW + 6;
    const successors = block.successors.map((to) => to - first).filter((to) => blocks[to]);
    return { title, rows, width, height, successors };
  });
  const { boxes, edges, width, height } = layOut(shapes);
  return svg("svg", { class: "graph", viewBox: `0 0 ${width} ${height}` }, [
    ...edges.map(drawEdge),
    ...boxes.map((box, index) => drawBlock(box, shapes[index].title, shapes[index].rows, added)),
  ]);
}

/** @param {string} text @param {number} y */
function blockText(text, y) {
  const pieces = coloured(shortened(text, MOST_BLOCK_COLUMNS), SYNTAX.ir, (name, piece) => {
    return svg("tspan", { class: name }, [piece]);
  });
  const whole = text.length > MOST_BLOCK_COLUMNS ? svg("title", {}, [text]) : "";
  return svg("text", { x: BLOCK_PADDING, y }, [whole, ...pieces]);
}

/**
 * @param {Box} box
 * @param {string} title
 * @param {[number, string][]} rows
 * @param {Set<string>} added
 */
function drawBlock({ x, y, width, height, depth }, title, rows, added) {
  const cap = `M.5,${BLOCK_CAP} V6 q0,-5.5 5.5,-5.5 H${width - 6} q5.5,0 5.5,5.5 V${BLOCK_CAP} z`;
  const lines = rows.map(([line, text], index) => {
    const top = (title ? BLOCK_CAP : 0) + 3 + index * BLOCK_ROW;
    return svg("g", { class: added.has(text) ? "added" : "", "data-line": line || undefined }, [
      svg("rect", { class: "strip", x: 1, y: top, width: width - 2, height: BLOCK_ROW }),
      blockText(text, top + 12),
    ]);
  });
  return svg(
    "g",
    { class: depth ? "block loop" : "block", transform: `translate(${x - width / 2} ${y})` },
    [
      svg("rect", { class: "box", width, height, rx: 6 }),
      ...(title ? [svg("path", { class: "cap", d: cap }), blockText(title, 14)] : []),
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
    answer && svg("text", { x: startX + 4, y: startY + 11 }, [answer]),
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
