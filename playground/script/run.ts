// The Run view: runs the program in a worker, and steps through it forwards and back.

import { button, counted, html, note } from "../../src/output/explorer/script/elements.js";
import { Pane } from "../../src/output/explorer/script/panes.js";
import type { Background } from "./background.ts";
import { reasonOf } from "./core.ts";
import type { Editor } from "./editor.ts";
import { messageItem, withCode } from "./messages.ts";
import { OutputPane } from "./output.ts";
import type { Report, Step, Work } from "./protocol.generated.ts";
import { drawState } from "./state.ts";

const DEEPEST_INDENT = 8;

function describeOutcome({ outcome, steps, line }: Report) {
  const taken = counted(steps, "step");
  switch (outcome.kind) {
    case "paused":
      return `${steps ? `After ${taken},` : "At the start:"} line ${line} is next.`;
    case "exited":
      return `Ended after ${taken}${outcome.status ? `, with status ${outcome.status}` : ""}.`;
    case "returned":
      return `Ended after ${taken}.`;
    case "failed":
      return `Line ${line}: ${outcome.message}.`;
    case "endless":
      return `Stopped, because ${outcome.message}.`;
  }
}

export class RunView {
  readonly element: HTMLElement;
  private readonly outcome = html("p", { class: "outcome", role: "status" });
  private readonly output = new OutputPane();
  private readonly warnings = html("div", { class: "warnings" });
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
  /** The latest that the running program has reported. */
  private progress: Report | null = null;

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
    const top = html("section", { class: "pane run-controls" }, [
      inputs,
      controls,
      this.outcome,
      this.warnings,
    ]);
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
    this.output.show("");
    this.warnings.replaceChildren();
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

  /** Everything that is then shown comes from the last report, so it is all of one moment. */
  stop() {
    if (!this.background.isBusy) return;
    this.background.stop();
    const { progress } = this;
    if (progress) this.show(progress);
    else this.reset();
    const where = progress && ` after ${counted(progress.steps, "step")}, at line ${progress.line}`;
    this.say("failed", `Stopped${where ?? ""}.`);
  }

  private async goTo(until: number | null) {
    [this.position, this.progress] = [until, null];
    const asked = this.background.ask({ ask: "run", work: this.currentWork(), until }, (report) => {
      this.progress = report;
      this.say("", `Running: ${counted(report.steps, "step")} so far.`);
      this.showEffects(report);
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
    const { steps, line } = report;
    const { kind } = report.outcome;
    const canGoOn = kind === "paused" || kind === "endless";
    this.position = steps;
    if (!canGoOn) this.total = steps;
    this.say(kind, describeOutcome(report));
    this.showEffects(report);
    this.markLines(canGoOn ? line : 0, kind === "failed" ? line : 0);
    this.showControls();
  }

  /** Shows what the program has done so far. */
  private showEffects({ outcome, output, isOutputCut, warnings, recent, steps, state }: Report) {
    const results =
      outcome.kind === "returned"
        ? [`Result: ${outcome.result}`, ...outcome.arrays.map((items) => `Array: ${items}`)]
        : [];
    this.output.show(output + results.join("\n"), isOutputCut);
    this.warnings.replaceChildren(
      ...warnings.map((warning) => messageItem(warning, (line) => this.editor.goTo(line))),
    );
    this.showSteps(recent, steps);
    const last = recent.at(-1);
    this.state.scroller.replaceChildren(...drawState(state, last?.changed ?? [], last?.depth ?? 0));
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

  /** Uses `aria-disabled`, because a button with `disabled` would lose the keyboard's focus. */
  private showControls() {
    this.furthest = Math.max(this.furthest, this.position ?? 0);
    this.buttons.stop.ariaDisabled = String(!this.background.isBusy);
    this.buttons.back.ariaDisabled = String(!this.position);
    this.slider.max = String(this.furthest);
    this.slider.value = String(this.position ?? 0);
    this.slider.disabled = this.furthest === 0;
  }
}
