// The explorer as a page of its own: the source as a list, the bars, and the browser's history.

import { stateInAddress, writeAddress } from "./address.js";
import { sourceRows } from "./data.js";
import { divider } from "./divider.js";
import { button, byId, counted, html, showDialog } from "./elements.js";
import { Explorer } from "./explorer.js";
import { keyList, onKey } from "./keys.js";
import { ListPane } from "./panes.js";
import { sourceSyntax } from "./syntax.js";
import { themeButton } from "./theme.js";
import { VIEWS, VIEW_NAMES } from "./views.js";

/** @import {Program} from "./data.generated.ts" */

function showKeys() {
  if (!document.querySelector("dialog")) showDialog("Keys", [keyList()]);
}

/** @param {Program} program @param {ListPane} source */
function explore(program, source) {
  /** A key that is held down makes one entry in the history, not one for each line passed. */
  let isKeyHeld = false;
  const explorer = new Explorer(program, source, () => remember(!isKeyHeld));
  const viewButtons = VIEW_NAMES.map((view, index) => {
    const element = button(VIEWS[view].title, () => explorer.update({ view }));
    element.prepend(html("kbd", { "aria-hidden": "true" }, [String(index + 1)]));
    return element;
  });
  /** @param {boolean} isNewPlace */
  function remember(isNewPlace) {
    writeAddress({ ...explorer.state }, isNewPlace);
    VIEW_NAMES.forEach((view, index) => {
      viewButtons[index].ariaPressed = String(view === explorer.state.view);
    });
  }
  function followAddress() {
    explorer.show(stateInAddress(program.level));
    remember(false);
  }

  byId("view-bar").append(...viewButtons);
  byId("controls").prepend(explorer.levels, explorer.menu);
  byId("status").append(explorer.status);
  byId("main").append(divider(source.element), explorer.element);
  addEventListener("hashchange", followAddress);
  addEventListener("keydown", (event) => {
    if (event.key === "?") showKeys();
    isKeyHeld = event.repeat;
    onKey(explorer, event);
    isKeyHeld = false;
  });
  followAddress();
}

/** @param {Program} program */
function openPage(program) {
  const [size, syntax] = [counted(program.lines.length, "line"), sourceSyntax(program.vocabulary)];
  const source = new ListPane("Source", size, sourceRows(program), syntax);
  document.title = `${program.file} · linbc explorer`;
  byId("file").textContent = program.file;
  byId("file").title = program.file;
  const keys = button("?", showKeys, { class: "round", title: "Keys (?)", "aria-label": "Keys" });
  byId("controls").append(themeButton(), keys);
  byId("main").replaceChildren(source.element);
  source.refresh();
  new ResizeObserver(() => source.refresh()).observe(source.element);
  if (program.functions.length) explore(program, source);
  else byId("status").textContent = "The program has no functions and no statements.";
}

openPage(JSON.parse(byId("data").textContent ?? ""));
