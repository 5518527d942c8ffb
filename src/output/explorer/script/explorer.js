// The views of one program, with their controls, and how the pointer changes what they show.
// The page that holds them brings the source: a list in the explorer, an editor in the playground.

import { say } from "./catalogue.generated.js";
import { codeSize, hasLine, sourceRows, stageAt } from "./data.js";
import { button, clamp, html } from "./elements.js";
import { LANGUAGE } from "./language.js";
import { ListPane } from "./panes.js";
import { PassList, readableStage } from "./passes.js";
import { ANY_FUNCTION, ANY_STAGE } from "./state.js";
import { VIEWS } from "./views.js";

/** @import {Level, Program} from "./data.generated.ts" */
/** @import {Pane} from "./panes.js" */
/** @import {State} from "./state.js" */

/** @typedef {Pick<Pane, "element" | "light" | "reveal">} Source */

/** The views have no Spanish. */
const VIEWS_LANGUAGE = LANGUAGE === "es" ? "en" : undefined;
/** How long the pointer rests on a line before the other panes scroll to it, in milliseconds. */
const REVEAL_DELAY = 250;

/** @param {Program} program */
function firstWithCode({ functions }) {
  return Math.max(
    functions.findIndex(({ code }) => code.O2),
    0,
  );
}

export class Explorer {
  /**
   * @param {Program} program It has a function.
   * @param {Source} source
   * @param {() => void} onMove Called when the user has changed the state.
   */
  constructor(program, source, onMove) {
    this.program = program;
    this.source = source;
    this.onMove = onMove;
    this.sourceRows = sourceRows(program);
    const func = firstWithCode(program);
    /** @type {State} */
    this.state = { view: "code", level: program.level, func, stage: ANY_STAGE, line: 0 };
    /** @type {Pane[]} */
    this.panes = [];
    /** Which pane of each view is shown, where there is room for only one. */
    this.frontPane = { code: 1, compare: 0, passes: 1, graph: 0 };
    /** The line under the pointer, which is lit in place of the selected one. */
    this.pointed = 0;
    this.pointerPlace = "";
    this.revealTimer = 0;

    this.element = html("div", { class: "views", lang: VIEWS_LANGUAGE });
    this.status = html("span", { role: "status", lang: VIEWS_LANGUAGE });
    this.levelButtons = /** @type {Level[]} */ (["O0", "O2"]).map((level) =>
      button(`-${level}`, () => this.update({ level })),
    );
    const group = { class: "switch", role: "group", "aria-label": say.explorer_level() };
    this.levels = html("div", group, this.levelButtons);
    this.menu = /** @type {HTMLSelectElement} */ (
      html("select", { "aria-label": say.explorer_function() })
    );
    this.menu.addEventListener("change", () => this.selectFunction(this.menu.selectedIndex));
    this.listFunctions();
    for (const area of [this.element, source.element]) {
      area.addEventListener("pointermove", (event) => this.onPointerMove(event));
      area.addEventListener("pointerleave", () => this.point(0));
      area.addEventListener("click", (event) => this.onClick(event));
    }
    new ResizeObserver(() => this.panes.forEach((pane) => pane.refresh())).observe(this.element);
  }

  get func() {
    return this.program.functions[this.state.func];
  }

  get stage() {
    const { stage, line } = this.state;
    if (stage === ANY_STAGE) return readableStage(this.func, line);
    return clamp(stage, 0, this.func.stages.length - 1);
  }

  listFunctions() {
    this.menu.replaceChildren();
    for (const { name } of this.program.functions) this.menu.append(new Option(name));
  }

  /**
   * Takes a new version of the program.
   * @param {Program} program It has a function.
   * @param {Partial<State>} change
   */
  load(program, change) {
    const places = this.panes.map(({ scroller }) => scroller.scrollTop);
    const isSameView = (change.view ?? this.state.view) === this.state.view;
    this.program = program;
    this.sourceRows = sourceRows(program);
    this.listFunctions();
    this.panes = [];
    this.show({ stage: ANY_STAGE, ...change }, this.source);
    if (!isSameView || this.state.view === "passes") return;
    this.panes.forEach((pane, index) => {
      pane.scroller.scrollTop = places[index] ?? pane.scroller.scrollTop;
      if (this.state.line) pane.reveal(this.state.line, this.func);
    });
  }

  /**
   * Makes a change that the user asked for.
   * @param {Partial<State>} change
   * @param {Source} [origin] The pane that the user is in, which must not scroll.
   */
  update(change, origin) {
    this.show(change, origin);
    this.onMove();
  }

  /** @param {Partial<State>} change @param {Source} [origin] */
  show(change, origin) {
    const before = this.state;
    const state = (this.state = { ...before, ...change });
    state.line = clamp(state.line, 0, this.program.lines.length);
    if (state.func === ANY_FUNCTION) state.func = firstWithCode(this.program);
    state.func = clamp(state.func, 0, this.program.functions.length - 1);
    if (change.line && change.func === undefined) {
      state.func = this.functionFor(state.line, this.panes.length > 0);
    }
    if (state.func !== before.func && change.stage === undefined) state.stage = ANY_STAGE;
    if (state.view === "passes") state.stage = this.stage;

    const hasChanged = VIEWS[state.view].uses.some((part) => state[part] !== before[part]);
    const isStale = !this.panes.length || state.view !== before.view || hasChanged;
    clearTimeout(this.revealTimer);
    this.pointed = 0;
    if (isStale) this.buildPanes();
    this.showControls();
    this.lightLine();
    if (!isStale) this.revealLine(state.line, origin);
    else if (origin !== this.source) this.source.reveal(state.line || this.func.line);
  }

  /**
   * The function to show for a line. A line that was inlined into the present function stays
   * there, and one whose own function has no code is shown in a caller.
   * @param {number} line
   * @param {boolean} isInSight Whether the user is looking at the present function.
   */
  functionFor(line, isInSight) {
    const { functions } = this.program;
    const owner = this.sourceRows[line - 1]?.func ?? this.func;
    const isPasses = this.state.view === "passes";
    const level = isPasses ? "O2" : this.state.level;
    const shown = isPasses ? this.func.stages[this.stage] : stageAt(this.func, level);
    if (line === owner.line && owner.code[level]) return functions.indexOf(owner);
    if (isInSight && hasLine(shown, line)) return this.state.func;
    const caller = !owner.code[level] && functions.find((it) => hasLine(stageAt(it, level), line));
    return functions.indexOf(caller || owner);
  }

  buildPanes() {
    const focused = this.panes.findIndex(({ element }) => element.contains(document.activeElement));
    this.panes = VIEWS[this.state.view].panes(this);
    const tabs = this.panes.map((pane, index) =>
      button(pane.title, () => this.bringToFront(index), {
        hidden: pane instanceof PassList ? "" : undefined,
      }),
    );
    this.element.dataset.view = this.state.view;
    const bar = html(
      "div",
      { class: "switch tabs", role: "group", "aria-label": say.explorer_pane() },
      tabs,
    );
    const panes = this.panes.map((pane) => pane.element);
    this.element.replaceChildren(html("div", { class: "panes" }, [bar, ...panes]));
    this.bringToFront(this.frontPane[this.state.view]);
    const pane = this.panes[focused];
    (pane instanceof PassList ? pane.chosen : pane?.scroller)?.focus();
  }

  /** @param {number} front */
  bringToFront(front) {
    this.frontPane[this.state.view] = front;
    const tabs = this.element.querySelectorAll(".tabs button");
    this.panes.forEach((pane, index) => {
      tabs[index].ariaPressed = String(index === front);
      pane.element.classList.toggle("front", index === front);
    });
    for (const pane of this.panes) {
      pane.refresh();
      pane.open(this.state.line || this.func.line, this.func);
    }
  }

  showControls() {
    const { view, level, func } = this.state;
    for (const each of this.levelButtons)
      each.ariaPressed = String(each.textContent === `-${level}`);
    this.levels.hidden = !VIEWS[view].uses.includes("level");
    this.menu.selectedIndex = func;
  }

  lightLine() {
    const line = this.pointed || this.state.line;
    for (const pane of [this.source, ...this.panes]) pane.light(line);
    const size = (/** @type {Level} */ level) => codeSize(this.program, level, line);
    this.status.textContent = line
      ? say.explorer_line_sizes({ line, plain: size("O0"), optimised: size("O2") })
      : say.explorer_choose_line();
  }

  /** @param {number} line @param {Source} [except] */
  revealLine(line, except) {
    for (const pane of [this.source, ...this.panes])
      if (line && pane !== except) pane.reveal(line, this.func);
  }

  /** @param {ListPane} pane @param {number} index */
  selectRow(pane, index) {
    if (index < 0) return;
    pane.setCursor(index);
    const { line, func = this.func } = pane.rows[index];
    const place = pane === this.source ? {} : { func: this.program.functions.indexOf(func) };
    this.update({ line, ...place }, pane);
  }

  deselect() {
    for (const pane of this.panes) if (pane instanceof ListPane) pane.setCursor(-1);
    this.update({ line: 0 });
  }

  /** @param {number} index */
  selectFunction(index) {
    const func = this.program.functions[index];
    if (func) this.update({ func: index, line: func.line });
  }

  /** @param {EventTarget | null} target */
  locate(target) {
    const element = target instanceof Element ? target : null;
    const part = element?.closest("[data-line], [data-row]");
    return {
      pane: [this.source, ...this.panes].find((pane) => pane.element.contains(element)),
      line: Number(part?.getAttribute("data-line") ?? 0),
      row: Number(part?.getAttribute("data-row") ?? -1),
    };
  }

  /**
   * Browsers also report a move when rows scroll under a resting mouse, which is not pointing.
   * @param {PointerEvent} event
   */
  onPointerMove({ pointerType, clientX, clientY, target }) {
    const place = `${clientX},${clientY}`;
    if (pointerType === "touch" || place === this.pointerPlace) return;
    this.pointerPlace = place;
    const { pane, line } = this.locate(target);
    this.point(line, pane);
  }

  /** @param {number} line @param {Source} [origin] */
  point(line, origin) {
    if (line === this.pointed) return;
    this.pointed = line;
    this.lightLine();
    clearTimeout(this.revealTimer);
    this.revealTimer = window.setTimeout(() => this.revealLine(line, origin), REVEAL_DELAY);
  }

  /** @param {Event} event */
  onClick(event) {
    const { pane, line, row } = this.locate(event.target);
    if (pane instanceof ListPane && (line || pane.rows[row]?.bytes)) this.selectRow(pane, row);
    else if (line) this.update({ line, func: this.state.func }, pane);
  }
}
