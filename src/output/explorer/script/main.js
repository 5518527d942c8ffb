// The explorer as a page of its own: the source as a list, the bars, and the browser's history.

import { stateInAddress, writeAddress } from "./address.js";
import { say } from "./catalogue.generated.js";
import { sourceRows } from "./data.js";
import { divider } from "./divider.js";
import { button, byId, html, showDialog } from "./elements.js";
import { Explorer } from "./explorer.js";
import { keyHints, keyList, onKey } from "./keys.js";
import { languageMenu } from "./language_menu.js";
import { ListPane } from "./panes.js";
import { sourceSyntax } from "./syntax.js";
import { themeButton } from "./theme.js";
import { VIEWS, VIEW_NAMES } from "./views.js";

/** @import {Program} from "./data.generated.ts" */

function showKeys() {
  if (!document.querySelector("dialog")) showDialog(say.keys_title(), [keyList()]);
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
  const [size, syntax] = [
    say.page_lines({ count: program.lines.length }),
    sourceSyntax(program.vocabulary),
  ];
  const source = new ListPane(say.page_source(), size, sourceRows(program), syntax);
  document.title = say.explorer_title({ file: program.file });
  byId("file").textContent = program.file;
  byId("file").title = program.file;
  const keys = button("?", showKeys, {
    class: "round",
    title: say.keys_tip(),
    "aria-label": say.keys_title(),
  });
  byId("controls").append(languageMenu(), themeButton(), keys);
  byId("view-bar").ariaLabel = say.page_view();
  byId("hint").append(
    ...keyHints([
      [["↑", "↓"], say.keys_hint_line()],
      [["[", "]"], say.keys_hint_pass()],
      [["?"], say.keys_hint_all()],
    ]),
  );
  byId("main").replaceChildren(source.element);
  source.refresh();
  new ResizeObserver(() => source.refresh()).observe(source.element);
  if (program.functions.length) explore(program, source);
  else byId("status").textContent = say.explorer_empty();
}

openPage(JSON.parse(byId("data").textContent ?? ""));
