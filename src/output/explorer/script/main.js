// @ts-check
// The page's state, and how the pointer, the keys and the address change it.

/** How long the pointer rests on a line before the other panes scroll to it, in milliseconds. */
const REVEAL_DELAY = 250;

/** @type {State} */
const state = { view: "code", level: "O2", func: program.functions[0], stage: 1, line: 0 };
const source = new ListPane(
  "Source",
  counted(program.lines.length, "line"),
  sourceRows(),
  SYNTAX.source,
);
const functionMenu = /** @type {HTMLSelectElement} */ (byId("function"));
const help = /** @type {HTMLDialogElement} */ (byId("help"));
/** @type {Pane[]} */
let panes = [source];
/** The line under the pointer, which is lit in place of the selected one. */
let pointed = 0;
let revealTimer = 0;

function light() {
  for (const element of document.querySelectorAll(".lit")) element.classList.remove("lit");
  const selector = `[data-line="${pointed || state.line}"]`;
  for (const element of document.querySelectorAll(selector)) element.classList.add("lit");
}

function describeLine() {
  const line = pointed || state.line;
  byId("status").textContent = line
    ? `Line ${line} at -O0: ${codeSize("O0", line)}. At -O2: ${codeSize("O2", line)}.`
    : "Point at a line in any pane to light up its counterparts. Click to keep it lit.";
}

/** @param {number} line @param {Pane} [except] */
function revealLine(line, except) {
  for (const pane of panes) if (line && pane !== except) pane.reveal(line);
}

function buildPanes() {
  const focused = document.activeElement;
  const focusedPane = panes.findIndex((pane) => pane.scroller === focused);
  for (const pane of panes.slice(1)) pane.element.remove();
  panes = [source, ...VIEWS[state.view].panes(state)];
  byId("panes").dataset.view = state.view;
  byId("panes").append(...panes.slice(1).map((pane) => pane.element));
  for (const pane of panes) {
    pane.refresh();
    if (pane instanceof ListPane && state.view === "passes") {
      pane.scrollToRow(pane.rows.findIndex(({ kind }) => kind === "added" || kind === "removed"));
    }
  }
  if (focused?.id.startsWith("stage-")) document.getElementById(`stage-${state.stage}`)?.focus();
  panes[focusedPane]?.scroller.focus();
}

function showControls() {
  for (const button of document.querySelectorAll("button")) {
    const { view, level } = button.dataset;
    if (view ?? level) button.ariaPressed = String(view === state.view || level === state.level);
  }
  byId("levels").hidden = !VIEWS[state.view].uses.includes("level");
  functionMenu.selectedIndex = program.functions.indexOf(state.func);
}

/**
 * @param {Partial<State>} change
 * @param {Pane} [origin] The pane that the user is in, which must not scroll.
 */
function update(change, origin) {
  const before = { ...state };
  Object.assign(state, change);
  state.stage = clamp(state.stage, 0, state.func.stages.length - 1);
  const parts = /** @type {(keyof State)[]} */ (["view", ...VIEWS[state.view].uses]);
  const isStale = panes.length === 1 || parts.some((part) => state[part] !== before[part]);
  clearTimeout(revealTimer);
  pointed = 0;
  if (isStale) buildPanes();
  showControls();
  light();
  describeLine();
  if (state.line || state.view !== "passes")
    revealLine(state.line || (isStale ? state.func.line : 0), origin);
  const address = { ...state, func: program.functions.indexOf(state.func) };
  history.replaceState(
    null,
    "",
    `#${Object.entries(address)
      .map((part) => part.join("="))
      .join("&")}`,
  );
}

/** @param {ListPane} pane @param {number} index */
function selectRow(pane, index) {
  if (index < 0) return;
  pane.setCursor(index);
  update({ line: pane.rows[index].line, func: pane.rows[index].func ?? state.func }, pane);
}

/** @param {number} index */
function selectFunction(index) {
  const func = program.functions[index];
  if (func) update({ func, line: func.line });
}

/** @param {EventTarget | null} target */
function locate(target) {
  const element = target instanceof Element ? target.closest("[data-line]") : null;
  return {
    pane: panes.find((pane) => pane.element.contains(/** @type {Node} */ (target))),
    line: Number(element?.getAttribute("data-line")),
    row: Number(element?.getAttribute("data-row")),
  };
}

/** @param {Event} event */
function onPoint(event) {
  const { pane, line } = locate(event.type === "mouseleave" ? null : event.target);
  if (line === pointed) return;
  pointed = line;
  light();
  describeLine();
  clearTimeout(revealTimer);
  revealTimer = setTimeout(() => revealLine(line, pane), REVEAL_DELAY);
}

/** @param {Event} event */
function onClick(event) {
  const { pane, line, row } = locate(event.target);
  if (line && pane instanceof ListPane) selectRow(pane, row);
  else if (line) update({ line }, pane);
}

/**
 * Moves through the list that has the focus, or else through the source.
 * @param {number} step
 */
function moveLine(step) {
  const { pane } = locate(document.activeElement);
  const list = pane instanceof ListPane ? pane : source;
  selectRow(list, list.nextRow(state.line, step));
}

/** @param {number} step */
function moveStage(step) {
  update({ view: "passes", stage: state.stage + (state.view === "passes" ? step : 0) });
}

/** @param {number} steps */
function zoomGraph(steps) {
  panes.find((pane) => pane instanceof GraphPane)?.zoom(steps);
}

function switchTheme() {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme
    ? dataset.theme === "dark"
    : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
}

/** @type {Record<string, (() => void) | undefined>} */
const KEYS = {
  1: () => update({ view: "code" }),
  2: () => update({ view: "compare" }),
  3: () => update({ view: "passes" }),
  4: () => update({ view: "graph" }),
  ArrowDown: () => moveLine(1),
  ArrowUp: () => moveLine(-1),
  j: () => moveLine(1),
  k: () => moveLine(-1),
  "]": () => moveStage(1),
  "[": () => moveStage(-1),
  n: () => selectFunction(functionMenu.selectedIndex + 1),
  p: () => selectFunction(functionMenu.selectedIndex - 1),
  o: () => update({ level: state.level === "O0" ? "O2" : "O0" }),
  "+": () => zoomGraph(1),
  "=": () => zoomGraph(1),
  "-": () => zoomGraph(-1),
  t: switchTheme,
  "?": () => help.showModal(),
  Escape: () => update({ line: 0 }),
};

/** @param {KeyboardEvent} event */
function onKey(event) {
  // Many keyboards need AltGr for a bracket, and some systems report that as Ctrl and Alt.
  const isShortcut = (event.ctrlKey || event.altKey || event.metaKey) && !"[]".includes(event.key);
  const { pane } = locate(event.target);
  const hasOwnArrows =
    event.target === functionMenu ||
    (pane?.scroller === event.target && !(pane instanceof ListPane));
  const action = KEYS[event.key];
  if (!action || isShortcut || help.open || (hasOwnArrows && event.key.startsWith("Arrow"))) return;
  event.preventDefault();
  action();
}

function readAddress() {
  const parts = new URLSearchParams(location.hash.slice(1));
  const [view, line] = [parts.get("view") ?? "", Math.trunc(Number(parts.get("line"))) || 0];
  update({
    view: Object.hasOwn(VIEWS, view) ? /** @type {State["view"]} */ (view) : "code",
    level: parts.get("level") === "O0" ? "O0" : "O2",
    func: program.functions[Number(parts.get("func") ?? -1)] ?? owners.get(line) ?? state.func,
    stage: Math.trunc(Number(parts.get("stage") ?? 1)) || 0,
    line: clamp(line, 0, program.lines.length),
  });
}

function listen() {
  for (const button of document.querySelectorAll("button")) {
    if (button.dataset.view ?? button.dataset.level)
      button.onclick = () => update({ ...button.dataset });
  }
  functionMenu.onchange = () => selectFunction(functionMenu.selectedIndex);
  byId("theme").onclick = switchTheme;
  byId("keys").onclick = () => help.showModal();
  for (const type of ["mouseover", "mouseleave"]) byId("panes").addEventListener(type, onPoint);
  byId("panes").addEventListener("click", onClick);
  addEventListener("keydown", onKey);
  addEventListener("hashchange", readAddress);
  addEventListener("resize", () => panes.forEach((pane) => pane.refresh()));
}

document.title = `${program.file} · linbc explorer`;
byId("file").textContent = program.file;
fill(
  functionMenu,
  {},
  program.functions.map(({ name }) => new Option(name)),
);
byId("panes").replaceChildren(source.element);
if (state.func) {
  listen();
  readAddress();
} else {
  source.refresh();
  byId("status").textContent = "The program has no functions and no statements.";
}
