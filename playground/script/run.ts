// The Run view: runs the program in a worker, and steps through it forwards and back.

import { button, counted, html, note } from "../../src/output/explorer/script/elements.js";
import { Pane } from "../../src/output/explorer/script/panes.js";
import type { Background } from "./background.ts";
import { type News, type Report, type Step, type Work, reasonOf } from "./core.ts";
import type { Editor } from "./editor.ts";
import { withCode } from "./messages.ts";
import { drawState } from "./state.ts";

const DEEPEST_INDENT = 8;

export class RunView {
  readonly element: HTMLElement;
  private readonly outcome = html("p", { class: "outcome", role: "status" });
  private readonly output = new Pane("Output", "");
  private readonly steps = new Pane("Steps", "");
  private readonly state = new Pane("Variables and calls", "");
  private readonly slider = html("input", {
    type: "range",
    "aria-label": "Step",
  }) as HTMLInputElement;
  private readonly buttons = {
    run: button("Run", () => this.run(), {
      class: "primary",
      title: "Run to the end (Ctrl+Enter)",
    }),
    stop: button("Stop", () => this.stop()),
    back: button("Back", () => this.step(-1), { title: "Take back a step (F9)" }),
    step: button("Step", () => this.step(1), { title: "Run one line (F10)" }),
  };
  /** How many steps have been taken, or are about to be. It is `null` before a run. */
  private position: number | null = null;
  /** How many steps the whole run takes, once that is known. */
  private total = Infinity;
  private furthest = 0;
  private news: News | null = null;

  constructor(
    private readonly background: Background,
    private readonly editor: Editor,
    inputs: Element,
    private readonly currentWork: () => Work,
  ) {
    this.slider.addEventListener("input", () => this.goTo(this.slider.valueAsNumber));
    const controls = html("div", { class: "buttons" }, [
      ...Object.values(this.buttons),
      this.slider,
    ]);
    const top = html("section", { class: "pane run-controls" }, [inputs, controls, this.outcome]);
    this.output.element.classList.add("output");
    this.steps.element.classList.add("steps");
    this.state.element.classList.add("state");
    const panes = [top, this.output.element, this.state.element, this.steps.element];
    this.element = html("div", { class: "run" }, panes);
    this.reset();
  }

  /** Forgets the run, since the program or its input has changed. */
  reset() {
    this.background.stop();
    [this.position, this.total, this.furthest] = [null, Infinity, 0];
    this.say("", "Run goes to the end, and Step goes a line at a time.");
    this.output.scroller.replaceChildren();
    this.steps.scroller.replaceChildren(note("Each step is listed here, with what it did."));
    this.state.scroller.replaceChildren(note("Their values appear here."));
    this.markLines(0, 0);
    this.showControls();
  }

  run() {
    return this.goTo(null);
  }

  /** The first step shows the start, and so does a step past the end. */
  step(by: number) {
    if (this.position === null) return by > 0 ? this.goTo(0) : undefined;
    return this.goTo(this.position + by > this.total ? 0 : Math.max(this.position + by, 0));
  }

  stop() {
    if (!this.background.isBusy) return;
    this.background.stop();
    const { steps = 0, line = 0 } = this.news ?? {};
    this.position = steps;
    this.say(
      "failed",
      line ? `Stopped near line ${line}, after ${counted(steps, "step")}.` : "Stopped.",
    );
    this.markLines(line, 0);
    this.showControls();
  }

  private async goTo(until: number | null) {
    [this.position, this.news] = [until, null];
    const asked = this.background.ask("run", { ...this.currentWork(), until }, (news) => {
      this.news = news;
      this.say("", `Running: ${counted(news.steps, "step")} so far.`);
      this.showOutput(news);
    });
    this.showControls();
    try {
      const report = await asked;
      if (report) this.show(report);
    } catch (error) {
      this.reset();
      this.say("failed", `It cannot run: ${reasonOf(error)}.`);
    }
  }

  private show(report: Report) {
    const { outcome, steps, line, message, recent, status } = report;
    this.position = steps;
    if (outcome === "ended" || outcome === "failed") this.total = steps;
    const taken = counted(steps, "step");
    const sentences = {
      paused: steps
        ? `After ${taken}, line ${line} is next.`
        : `At the start: line ${line} is next.`,
      ended: `Ended after ${taken}${status ? `, with status ${status}` : ""}.`,
      failed: `Line ${line}: ${message}.`,
      endless: `Stopped, because ${message}.`,
    };
    this.say(outcome, sentences[outcome]);
    this.showOutput(report);
    this.showSteps(recent, steps);
    const last = recent.at(-1);
    this.state.scroller.replaceChildren(
      ...drawState(report.state, last?.changed ?? [], last?.depth ?? 0),
    );
    this.markLines(
      outcome === "paused" || outcome === "endless" ? line : 0,
      outcome === "failed" ? line : 0,
    );
    this.showControls();
  }

  private showOutput({ output, isOutputCut, result }: News & { result?: string }) {
    const [value, ...arrays] = result?.trimEnd().split("\n") ?? [];
    const lines = value ? [`Result: ${value}`, ...arrays.map((items) => `Array: ${items}`)] : [];
    const { scroller } = this.output;
    scroller.replaceChildren(
      html("pre", {}, [output + lines.join("\n")]),
      isOutputCut ? note("The rest of the output is left out.") : "",
    );
    scroller.scrollTop = scroller.scrollHeight;
  }

  private showSteps(recent: Step[], steps: number) {
    const rows = recent.map(({ line, depth, summary }, index) => {
      const row = button("", () => this.goTo(steps - recent.length + index + 1), {
        class: "step",
        tabindex: -1,
      });
      const indent = `margin-left: ${2 * Math.min(depth, DEEPEST_INDENT)}ch`;
      row.append(
        html("span", { class: "margin" }, [String(line)]),
        html("span", { class: "source", style: indent }, [this.editor.lineText(line).trim()]),
        html("span", { class: "summary" }, [summary]),
      );
      return row;
    });
    const hint = steps ? "Back shows the steps that led here." : "Step runs the marked line.";
    const { scroller } = this.steps;
    scroller.replaceChildren(...(rows.length ? rows : [note(hint)]));
    scroller.scrollTop = scroller.scrollHeight;
  }

  private say(kind: string, text: string) {
    this.outcome.className = `outcome ${kind}`;
    this.outcome.replaceChildren(...withCode(text));
  }

  private markLines(next: number, failed: number) {
    this.editor.mark("next", next);
    this.editor.mark("failed", failed);
    if (next || failed) this.editor.reveal(next || failed);
  }

  /** A button that is truly disabled would lose the keyboard's focus. */
  private showControls() {
    this.furthest = Math.max(this.furthest, this.position ?? 0);
    this.buttons.stop.ariaDisabled = String(!this.background.isBusy);
    this.buttons.back.ariaDisabled = String(!this.position);
    this.slider.max = String(this.furthest);
    this.slider.value = String(this.position ?? 0);
    this.slider.disabled = this.furthest === 0;
  }
}
