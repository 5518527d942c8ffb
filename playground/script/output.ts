// The pane for a program's output. Its title says which lines are in sight, when not all are.

import { html, note } from "../../src/output/explorer/script/elements.js";
import { Pane } from "../../src/output/explorer/script/panes.js";
import { say } from "./catalogue.generated.js";

export class OutputPane extends Pane {
  private readonly text = html("pre");
  private lines = 0;
  private isCut = false;

  constructor() {
    super(say.play_output(), "");
    this.element.classList.add("output");
    this.scroller.addEventListener("scroll", () => this.refresh());
    new ResizeObserver(() => this.refresh()).observe(this.scroller);
  }

  show(text: string, isCut = false) {
    // A long run reports the same cut output many times, and laying it out again would take long.
    if (isCut && this.isCut && text === this.text.textContent) return;
    this.lines = text ? text.replace(/\n$/, "").split("\n").length : 0;
    this.isCut = isCut;
    this.text.textContent = text;
    this.scroller.replaceChildren(this.text, isCut ? note(say.play_output_cut()) : "");
    this.scroller.scrollTop = this.scroller.scrollHeight;
    this.refresh();
  }

  override refresh() {
    const { lineHeight, paddingTop } = getComputedStyle(this.text);
    const lineAt = (y: number) => Math.round((y - parseFloat(paddingTop)) / parseFloat(lineHeight));
    const { scrollTop, clientHeight } = this.scroller;
    const first = Math.max(lineAt(scrollTop), 0) + 1;
    const last = Math.min(lineAt(scrollTop + clientHeight), this.lines);
    const isPart = first > 1 || last < this.lines;
    const lines = say.page_lines({ count: this.lines });
    const total = this.isCut ? say.play_lines_and_more({ lines }) : lines;
    this.detail.textContent = isPart
      ? say.play_lines_in_sight({ first, last, total })
      : this.lines
        ? total
        : "";
    this.element.classList.toggle("partial", isPart);
  }
}
