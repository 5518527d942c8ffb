// Shows jumps in the editor: each command's number, where each jump goes, and which were changed.

import { type EditorState, type Extension, RangeSet, type StateField } from "@codemirror/state";
import { Decoration, EditorView, GutterMarker, WidgetType, gutter } from "@codemirror/view";
import { html, shortened } from "../../../src/output/explorer/script/elements.js";
import { say } from "../catalogue.generated.js";
import { copied } from "./state.ts";
import { type Tracking, jumpChanges, numberOf } from "./tracking.ts";

class NumberMarker extends GutterMarker {
  constructor(
    readonly number: number,
    readonly isTarget: boolean,
  ) {
    super();
  }

  override eq(other: NumberMarker) {
    return other.number === this.number && other.isTarget === this.isTarget;
  }

  override toDOM() {
    const attributes = {
      class: this.isTarget ? "target" : "",
      title: say.play_command({ number: this.number }),
    };
    return html("span", attributes, [String(this.number)]);
  }
}

/** A remark at the end of a line, which is not part of the text. */
class Remark extends WidgetType {
  constructor(
    readonly kind: string,
    readonly text: string,
  ) {
    super();
  }

  override eq(other: Remark) {
    return other.kind === this.kind && other.text === this.text;
  }

  /** A click on it puts the cursor on its line. */
  override ignoreEvent() {
    return false;
  }

  toDOM() {
    return html("span", { class: this.kind }, [this.text]);
  }
}

function activeJumps(tracking: Tracking) {
  const active = tracking.jumps.filter(({ isActive }) => isActive);
  return active.map((jump) => ({
    line: tracking.doc.lineAt(jump.from),
    number: numberOf(tracking, jump),
  }));
}

function numberMarkers(tracking: Tracking) {
  const { doc, lines } = tracking;
  const commandLines = new Set(lines);
  const uncommented = activeJumps(tracking).filter(({ line }) => commandLines.has(line.number));
  const targets = new Set(uncommented.map(({ number }) => number));
  const marker = (number: number) => new NumberMarker(number, targets.has(number));
  return RangeSet.of(lines.map((line, index) => marker(index + 1).range(doc.line(line).from)));
}

function decorations(tracking: Tracking) {
  const { doc, lines } = tracking;
  const remark = (kind: string, text: string, side: number) =>
    Decoration.widget({ widget: new Remark(kind, text), side });
  const changes = jumpChanges(tracking).flatMap(({ from, to, line, original, ...change }) => {
    const kind = change.isRedirected ? "redirected" : "renumbered";
    const mark = Decoration.mark({ class: kind }).range(from, to);
    if (change.number === original) return [mark];
    return [
      mark,
      remark("was", say.play_jump_was({ number: original }), 1).range(doc.line(line).to),
    ];
  });
  const destinations = activeJumps(tracking).flatMap(({ line, number }) => {
    if (!lines[number - 1]) return [];
    const target = doc.line(lines[number - 1]);
    const text = `${target.number > line.number ? "↓" : "↑"} ${shortened(target.text.trim(), 24)}`;
    return [remark("destination", text, 2).range(line.to)];
  });
  return Decoration.set([...changes, ...destinations], true);
}

/** With nothing selected, the editor copies the cursor's line. */
function copiedRange({ doc, selection: { main } }: EditorState) {
  const { from, to } = main.empty ? doc.lineAt(main.head) : main;
  return { from, to };
}

export function jumpMarks(tracking: StateField<Tracking>): Extension {
  return [
    gutter({ class: "commands", markers: ({ state }) => numberMarkers(state.field(tracking)) }),
    EditorView.decorations.compute([tracking], (state) => decorations(state.field(tracking))),
    EditorView.domEventObservers({
      copy: (_, view) => view.dispatch({ effects: copied.of(copiedRange(view.state)) }),
    }),
  ];
}
