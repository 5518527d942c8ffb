// The panes: a titled box that scrolls, and one that holds rows of text.

import { clamp, html, shortened } from "./elements.js";
import { coloured } from "./syntax.js";

/** @import {Func} from "./data.generated.ts" */
/** @import {Row} from "./data.js" */
/** @import {Children} from "./elements.js" */

const ROW_HEIGHT = 20;
/** A longer list has elements only for the rows in sight, so the browser cannot search it. */
const MAX_ROWS_AT_ONCE = 1500;
/** Browsers limit an element's height. Past this, one pixel of scrolling moves several. */
const MAX_HEIGHT = 8_000_000;
const MAX_COLUMNS = 2000;

export class Pane {
  /** @param {string} title @param {string} detail @param {Children} tools */
  constructor(title, detail, tools = []) {
    this.detail = html("span", { class: "detail", title: detail }, [detail]);
    this.scroller = html("div", {
      class: "scroller",
      tabindex: 0,
      role: "group",
      "aria-label": title,
    });
    this.element = html("section", { class: "pane" }, [
      html("div", { class: "title" }, [html("h2", {}, [title]), this.detail, ...tools]),
      this.scroller,
    ]);
    this.title = title;
    /** The source line whose parts are lit, or 0. */
    this.lit = 0;
  }

  /** @param {number} line */
  light(line) {
    this.lit = line;
    for (const part of this.scroller.querySelectorAll(".lit")) part.classList.remove("lit");
    for (const part of this.partsOf(line)) part.classList.add("lit");
  }

  /** @param {number} line */
  partsOf(line) {
    return [...this.scroller.querySelectorAll(`[data-line="${line}"]`)];
  }

  /**
   * Scrolls to where reading should start, when the pane is first shown.
   * @param {number} line The selected line, or else the function's first.
   * @param {Func} [func]
   */
  open(line, func) {
    this.reveal(line, func);
  }

  /** Fits the contents to the pane's size and position. */
  refresh() {}

  /**
   * Scrolls to what came from `line`, unless some of it is in sight.
   * @param {number} line
   * @param {Func} [_func] The function to prefer, in a pane where several have that line.
   */
  reveal(line, _func) {
    const view = this.scroller.getBoundingClientRect();
    const boxes = this.partsOf(line).map((part) => part.getBoundingClientRect());
    /** @param {DOMRect} box */
    const isInSight = ({ top, bottom, left, right }) =>
      top >= view.top && bottom <= view.bottom && right > view.left && left < view.right;
    if (!boxes.length || boxes.some(isInSight)) return;
    const across = (boxes[0].left + boxes[0].right - view.left - view.right) / 2;
    this.scroller.scrollBy(across, boxes[0].top - view.top - view.height / 3);
  }
}

export class ListPane extends Pane {
  /**
   * @param {string} title
   * @param {string} detail
   * @param {Row[]} rows
   * @param {RegExp} syntax
   * @param {Children} tools
   */
  constructor(title, detail, rows, syntax, tools = []) {
    super(title, detail, tools);
    this.rows = rows;
    this.syntax = syntax;
    /** The row that the arrow keys move from. */
    this.cursor = -1;
    this.height = Math.min(rows.length * ROW_HEIGHT, MAX_HEIGHT);
    const longest = rows.reduce(
      (most, { line, bytes = "" }) => (line ? Math.max(most, bytes.length) : most),
      0,
    );
    this.shown = html("div", { class: "rows", style: `--bytes: ${(longest + 1) / 3}` });
    this.scroller.append(html("div", { style: `height: ${this.height}px` }), this.shown);
    this.scroller.addEventListener("scroll", () => this.refresh());
  }

  /** How many pixels of rows go by for each pixel of scrolling. */
  get scrollRatio() {
    const view = this.scroller.clientHeight;
    return this.height < MAX_HEIGHT
      ? 1
      : (this.rows.length * ROW_HEIGHT - view) / (this.height - view);
  }

  /** The first row that is wholly in sight, and the first after those. */
  get inSight() {
    const top = this.scroller.scrollTop * this.scrollRatio;
    return [
      Math.ceil(top / ROW_HEIGHT),
      Math.floor((top + this.scroller.clientHeight) / ROW_HEIGHT),
    ];
  }

  /** @override */
  refresh() {
    let [first, end] = [0, this.rows.length];
    if (end > MAX_ROWS_AT_ONCE) {
      const [top, bottom] = this.inSight;
      [first, end] = [Math.max(top - 20, 0), Math.min(bottom + 20, end)];
    } else if (this.shown.firstChild) {
      return;
    }
    this.shown.style.top = `${first * ROW_HEIGHT - this.scroller.scrollTop * (this.scrollRatio - 1)}px`;
    const rows = this.rows.slice(first, end).map((row, index) => this.draw(row, first + index));
    this.shown.replaceChildren(...rows);
    this.light(this.lit);
  }

  /** @param {Row} row @param {number} index */
  draw({ line, text, kind = "", margin, bytes }, index) {
    /** @param {string} name @param {string} piece */
    const span = (name, piece) => html("span", { class: name }, [piece]);
    const attributes = {
      class: `row ${kind}${index === this.cursor ? " cursor" : ""}`,
      style: `--hue: ${(line * 137) % 360}`,
      "data-line": line || undefined,
      "data-row": index,
    };
    return html("div", attributes, [
      margin ? span("margin", margin) : "",
      bytes ? span("bytes", bytes) : "",
      html("span", { class: "text" }, coloured(shortened(text, MAX_COLUMNS), this.syntax, span)),
    ]);
  }

  /** @override @param {number} line @param {Func} [func] */
  reveal(line, func) {
    const isInFunction = this.rows.some((row) => row.line === line && row.func === func);
    /** @param {Row} row */
    const isWanted = (row) => row.line === line && (!isInFunction || row.func === func);
    if (this.rows.slice(...this.inSight).some(isWanted)) return;
    this.scrollToRow(this.rows.findIndex(isWanted));
  }

  /**
   * Puts a row a little below the top, if there is such a row.
   * @param {number} index
   */
  scrollToRow(index) {
    if (index < 0) return;
    this.scroller.scrollTop =
      (index * ROW_HEIGHT - this.scroller.clientHeight / 5) / this.scrollRatio;
    this.refresh();
  }

  /** @param {number} index The row to mark and bring into sight, or -1 for none. */
  setCursor(index) {
    this.cursor = index;
    const [first, end] = this.inSight;
    const beyond = index - clamp(index, first, end - 1);
    if (beyond && index >= 0) {
      this.scroller.scrollTop += Math.sign(beyond) + (beyond * ROW_HEIGHT) / this.scrollRatio;
      this.refresh();
    }
    this.shown.querySelector(".cursor")?.classList.remove("cursor");
    this.shown.querySelector(`[data-row="${index}"]`)?.classList.add("cursor");
  }

  /**
   * The next row that has a source line or bytes, up or down from `line`.
   * @param {number} line
   * @param {number} step
   */
  nextRow(line, step) {
    const rows = this.rows;
    let at =
      rows[this.cursor]?.line === line
        ? this.cursor
        : rows.findIndex((row) => line && row.line === line);
    if (at < 0) at = this.inSight[0] - step;
    do at += step;
    while (rows[at] && !rows[at].line && !rows[at].bytes);
    return rows[at] ? at : -1;
  }
}
