// The Run view: runs the program in a worker, and steps through it forwards and back.

import { button, html, note } from "../../src/output/explorer/script/elements.js";
import { Pane } from "../../src/output/explorer/script/panes.js";
import type { Background } from "./background.ts";
import { say } from "./catalogue.generated.js";
import { reasonOf } from "./core.ts";
import type { Editor } from "./editor.ts";
import { messageItem, withCode } from "./messages.ts";
import { OutputPane } from "./output.ts";
import type { Report, Step, Work } from "./protocol.generated.ts";
import { drawState } from "./state.ts";

const DEEPEST_INDENT = 8;

function describeOutcome({ outcome, steps, line }: Report) {
  switch (outcome.kind) {
    case "paused":
      return steps ? say.play_paused({ steps, line }) : say.play_at_start({ line });
    case "exited":
      return outcome.status
        ? say.play_ended_with_status({ steps, status: outcome.status })
        : say.play_ended({ steps });
    case "returned":
      return say.play_ended({ steps });
    case "failed":
      return say.play_failed({ line, reason: outcome.message });
    case "endless":
      return say.play_endless({ reason: outcome.message });
  }
}

export class RunView {
  readonly element: HTMLElement;
  private readonly outcome = html("p", { class: "outcome", role: "status" });
  private readonly output = new OutputPane();
  private readonly warnings = html("div", { class: "warnings" });
  private readonly steps = new Pane(say.play_steps(), "");
  private readonly state = new Pane(say.play_state(), "");
  private readonly slider = html("input", {
    type: "range",
    "aria-label": say.play_step(),
  }) as HTMLInputElement;
  private readonly buttons = {
    run: button(say.play_run(), () => this.run(), {
      class: "primary",
      title: say.play_run_tip(),
    }),
    stop: button(say.play_stop(), () => this.stop()),
    back: button(say.play_back(), () => this.step(-1), { title: say.play_back_tip() }),
    step: button(say.play_step(), () => this.step(1), { title: say.play_step_tip() }),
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
    this.tell("", say.play_before_run());
    this.output.show("");
    this.warnings.replaceChildren();
    this.steps.scroller.replaceChildren(note(say.play_steps_empty()));
    this.state.scroller.replaceChildren(note(say.play_state_empty()));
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
    this.tell(
      "failed",
      progress
        ? say.play_stopped_at({ steps: progress.steps, line: progress.line })
        : say.play_stopped(),
    );
  }

  private async goTo(until: number | null) {
    [this.position, this.progress] = [until, null];
    const asked = this.background.ask({ ask: "run", work: this.currentWork(), until }, (report) => {
      this.progress = report;
      this.tell("", say.play_running({ steps: report.steps }));
      this.showEffects(report);
    });
    this.showControls();
    try {
      const report = await asked;
      if (report) this.show(report);
    } catch (error) {
      this.reset();
      this.tell("failed", say.play_cannot_run({ reason: reasonOf(error) }));
    }
  }

  private show(report: Report) {
    const { steps, line } = report;
    const { kind } = report.outcome;
    const canGoOn = kind === "paused" || kind === "endless";
    this.position = steps;
    if (!canGoOn) this.total = steps;
    this.tell(kind, describeOutcome(report));
    this.showEffects(report);
    this.markLines(canGoOn ? line : 0, kind === "failed" ? line : 0);
    this.showControls();
  }

  /** Shows what the program has done so far. */
  private showEffects({ outcome, output, isOutputCut, warnings, recent, steps, state }: Report) {
    const results =
      outcome.kind === "returned"
        ? [
            say.play_result({ result: outcome.result }),
            ...outcome.arrays.map((items) => say.play_array({ items: String(items) })),
          ]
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
    const hint = steps ? say.play_steps_after_run() : say.play_steps_at_start();
    const { scroller } = this.steps;
    scroller.replaceChildren(...(rows.length ? rows : [note(hint)]));
    scroller.scrollTop = scroller.scrollHeight;
  }

  private tell(kind: string, text: string) {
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
