// @ts-check
// The panes that each view puts beside the source.

/**
 * @typedef {object} State
 * @property {keyof typeof VIEWS} view
 * @property {Level} level
 * @property {Func} func
 * @property {number} stage An index into the function's stages.
 * @property {number} line The selected line, or 0.
 */

/** @param {Level} level */
function machinePane(level) {
  const rows = allRows((func) => codeRows(func, level));
  return new ListPane(`Machine code at -${level}`, codeSize(level), rows, SYNTAX.machine);
}

/** @param {State} state @returns {Pane[]} */
function codeView({ level }) {
  const rows = allRows((func) => stageRows(stageAt(func, level), func));
  const detail = level === "O0" ? "from the front end" : "after the last pass";
  return [new ListPane("IR", detail, rows, SYNTAX.ir), machinePane(level)];
}

/** @param {Row[]} rows @param {string} kind */
function rowsOfKind(rows, kind) {
  return rows.filter((row) => row.kind === kind);
}

/** The rows of each stage, against the one before. @type {Map<Func, Row[][]>} */
const histories = new Map();

/** @param {Func} func */
function historyOf(func) {
  if (!histories.has(func)) {
    const stages = func.stages.map((stage) => stageRows(stage, func));
    histories.set(
      func,
      stages.map((rows, index) => (index ? difference(stages[index - 1], rows) : rows)),
    );
  }
  return histories.get(func) ?? [];
}

/** @param {State} state */
function passList({ func, stage }) {
  const buttons = historyOf(func).map((rows, index) => {
    const [added, removed] = [rowsOfKind(rows, "added").length, rowsOfKind(rows, "removed").length];
    const pass = func.stages[index].pass;
    const button = html(
      "button",
      { id: `stage-${index}`, title: pass, "aria-pressed": String(index === stage) },
      [
        html("span", { class: "name" }, [pass]),
        added ? html("span", { class: "plus" }, [`+${added}`]) : "",
        removed ? html("span", { class: "minus" }, [`−${removed}`]) : "",
      ],
    );
    button.addEventListener("click", () => update({ stage: index }));
    return button;
  });
  const pane = new Pane("Passes", func.name);
  pane.scroller.removeAttribute("tabindex");
  pane.scroller.append(html("div", { class: "passes" }, buttons));
  if (func.omitted)
    pane.scroller.append(
      note(`The program is large, so ${func.omitted} more are folded into the last.`),
    );
  if (buttons.length === 1)
    pane.scroller.append(note("This function is too large for the passes."));
  pane.refresh = () => buttons[stage].scrollIntoView({ block: "nearest" });
  return pane;
}

/** @param {State} state @returns {Pane[]} */
function passesView(state) {
  const { func, stage } = state;
  const [rows, { pass }] = [historyOf(func)[stage], func.stages[stage]];
  const size = func.stages[stage].blocks.reduce((sum, block) => sum + block.insts.length, 0);
  const added = new Set(rowsOfKind(rows, "added").map((row) => row.text.trim()));
  return [
    passList(state),
    new ListPane(`IR after ${pass}`, counted(size, "instruction"), rows, SYNTAX.ir),
    new GraphPane(func.stages[stage], `after ${pass}`, added),
  ];
}

/** @param {State} state @returns {Pane[]} */
function graphView({ func, level }) {
  return [
    new GraphPane(stageAt(func, level), `${func.name} · -${level}`),
    framePane(func.code[level], level),
  ];
}

/** Each view's panes, and the parts of the state that they depend on. */
const VIEWS = {
  code: { panes: codeView, uses: ["level"] },
  compare: {
    panes: () => [machinePane("O0"), machinePane("O2")],
    uses: /** @type {string[]} */ ([]),
  },
  passes: { panes: passesView, uses: ["func", "stage"] },
  graph: { panes: graphView, uses: ["func", "level"] },
};
