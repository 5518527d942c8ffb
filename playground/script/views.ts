// The right-hand side: the Run view or one of the explorer's, kept up to date with the text.

import {
  addressParts,
  stateInAddress,
  writeAddress,
} from "../../src/output/explorer/script/address.js";
import { button, byId, note } from "../../src/output/explorer/script/elements.js";
import { Explorer } from "../../src/output/explorer/script/explorer.js";
import { onKey } from "../../src/output/explorer/script/keys.js";
import { ANY_FUNCTION, type State, type ViewName } from "../../src/output/explorer/script/state.js";
import { VIEWS, VIEW_NAMES } from "../../src/output/explorer/script/views.js";
import type { Background } from "./background.ts";
import { say } from "./catalogue.generated.js";
import { reasonOf } from "./core.ts";
import type { Editor } from "./editor.ts";
import { sentence } from "./messages.ts";
import type { Language, Work } from "./protocol.generated.ts";

type Tab = "run" | ViewName;

const TABS: Tab[] = ["run", ...VIEW_NAMES];
/** How long typing must pause before the views are redrawn, in milliseconds. */
const PAUSE = 120;

export class Views {
  private tab: Tab = "run";
  private explorer: Explorer | null = null;
  private work: Work | null = null;
  /** Why the text has no views, if it has none. */
  private obstacle = "";
  /** Whether the explorer shows an older text, or none. */
  private isStale = true;
  /** What to show once the explorer has caught up. */
  private wanted: Partial<State> = {};
  private timer = 0;
  private readonly buttons = TABS.map((tab) =>
    button(tab === "run" ? say.play_run() : VIEWS[tab].title, () => this.choose(tab), {
      "data-tab": tab,
    }),
  );

  constructor(
    private readonly background: Background,
    private readonly editor: Editor,
    private readonly runView: Element,
  ) {
    byId("view-bar").append(...this.buttons);
    byId("showing").addEventListener("keydown", (event) => {
      if (this.explorer && this.tab !== "run" && !this.isStale) onKey(this.explorer, event);
    });
  }

  get level() {
    return this.explorer?.state.level ?? "O2";
  }

  choose(tab: Tab) {
    if (tab === this.tab) return;
    this.tab = tab;
    this.show();
    this.remember(true);
  }

  followAddress() {
    this.tab = TABS.find((tab) => tab === addressParts().get("view")) ?? "run";
    this.wanted = stateInAddress(this.level);
    this.show();
  }

  onEdit(work: Work, language: Language, isValid: boolean) {
    const isNew = work !== this.work;
    [this.work, this.isStale] = [work, true];
    this.obstacle = isValid ? "" : say.play_view_waits();
    if (!language.isCompiled) this.obstacle = say.play_not_compiled();
    this.wanted = isNew ? { func: ANY_FUNCTION, line: 0 } : { line: this.editor.cursorLine };
    this.background.stop();
    clearTimeout(this.timer);
    this.timer = window.setTimeout(() => this.show(), isNew ? 0 : PAUSE);
  }

  onCursor() {
    if (this.tab === "run" || this.isStale) this.wanted = { line: this.editor.cursorLine };
    else this.explorer?.show({ line: this.editor.cursorLine }, this.editor);
    this.remember(false);
  }

  private show() {
    const { tab, explorer } = this;
    TABS.forEach((each, index) => (this.buttons[index].ariaPressed = String(each === tab)));
    if (tab === "run") return this.display(this.runView);
    if (this.obstacle) return this.display(note(this.obstacle));
    if (this.isStale || !explorer) return void this.catchUp();
    this.display(explorer.element);
    explorer.show({ ...this.wanted, view: tab });
    this.wanted = {};
  }

  private async catchUp() {
    if (!this.work || this.background.isBusy) return;
    try {
      const program = await this.background.ask({ ask: "explore", work: this.work });
      if (!program || this.tab === "run") return;
      if (!program.functions.length) throw new Error(say.play_no_code());
      this.explorer ??= new Explorer(program, this.editor, () => this.onMove());
      this.display(this.explorer.element);
      this.explorer.load(program, { ...this.wanted, view: this.tab });
      [this.isStale, this.wanted] = [false, {}];
      this.remember(false);
    } catch (error) {
      this.obstacle = sentence(reasonOf(error));
      this.show();
    }
  }

  private display(element: Element) {
    if (element.parentElement) return;
    const explorer = element === this.explorer?.element ? this.explorer : null;
    byId("view").replaceChildren(element);
    byId("controls").replaceChildren(...(explorer ? [explorer.levels, explorer.menu] : []));
    byId("status").replaceChildren(explorer?.status ?? "");
    if (!explorer) this.editor.light(0);
  }

  private onMove() {
    this.tab = this.explorer?.state.view ?? this.tab;
    TABS.forEach((each, index) => (this.buttons[index].ariaPressed = String(each === this.tab)));
    this.remember(true);
  }

  private remember(isNewPlace: boolean) {
    const state = this.tab === "run" || this.isStale ? {} : this.explorer?.state;
    writeAddress({ ...state, view: this.tab }, isNewPlace);
  }
}
