// For the languages that jump by number: shows each command's number and where a jump goes, and
// changes the numbers when commands are put in or taken out.
//
// The compiler says where the commands and their targets are. Each target then has an anchor in the
// text, on the command that it names, and the anchor moves with every edit.

import { EditorState, type Extension, RangeSet, StateField } from "@codemirror/state";
import type { Text, Transaction } from "@codemirror/state";
import { Decoration, EditorView, GutterMarker, WidgetType, gutter } from "@codemirror/view";
import { html, shortened } from "../../src/output/explorer/script/elements.js";
import type { Command } from "./core.ts";

interface Jump {
  from: number;
  to: number;
  number: number;
  /** `undefined` while there is no such command. */
  anchor: number | undefined;
}

interface Outline {
  /** The line of each command. */
  lines: number[];
  jumps: Jump[];
}

function outlineOf(doc: Text, commands: Command[]): Outline {
  const lines = commands.map(({ line }) => line);
  const jumps = commands.flatMap(({ line, targets }) =>
    targets.map((columns) => {
      const [from, to] = columns.map((column) => doc.line(line).from + column);
      const number = Number(doc.sliceString(from, to));
      const target = lines[number - 1] ? doc.line(lines[number - 1]) : undefined;
      return { from, to, number, anchor: target && target.from + target.text.search(/\S/) };
    }),
  );
  return { lines, jumps };
}

/** The number of the first command on or after a line, or 0. */
function commandFrom({ lines }: Outline, line: number) {
  let [low, high] = [0, lines.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (lines[middle] < line) low = middle + 1;
    else high = middle;
  }
  return low < lines.length ? low + 1 : 0;
}

/** Each jump that an edit left as it was, with the place that its anchor has moved to. */
function survivors(before: Outline, after: Outline, { changes }: Transaction) {
  const byStart = new Map(after.jumps.map((jump) => [jump.from, jump]));
  return before.jumps.flatMap(({ from, to, number, anchor }) => {
    const jump = byStart.get(changes.mapPos(from, 1));
    const isSame = jump && jump.to === changes.mapPos(to, -1) && jump.number === number;
    return isSame && anchor !== undefined ? [{ jump, anchor: changes.mapPos(anchor, 1) }] : [];
  });
}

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
    const attributes = { class: this.isTarget ? "target" : "", title: `Command ${this.number}` };
    return html("span", attributes, [String(this.number)]);
  }
}

class Destination extends WidgetType {
  constructor(readonly text: string) {
    super();
  }

  override eq(other: Destination) {
    return other.text === this.text;
  }

  toDOM() {
    return html("span", { class: "destination" }, [this.text]);
  }
}

function numberMarkers(doc: Text, { lines, jumps }: Outline) {
  const targets = new Set(jumps.map(({ number }) => number));
  const marker = (number: number) => new NumberMarker(number, targets.has(number));
  return RangeSet.of(lines.map((line, index) => marker(index + 1).range(doc.line(line).from)));
}

function destinations(doc: Text, { lines, jumps }: Outline) {
  const widgets = jumps.flatMap(({ from, number }) => {
    if (!lines[number - 1]) return [];
    const [own, target] = [doc.lineAt(from), doc.line(lines[number - 1])];
    const arrow = target.number > own.number ? "↓" : "↑";
    const widget = new Destination(`${arrow} ${shortened(target.text.trim(), 24)}`);
    return [Decoration.widget({ widget, side: 1 }).range(own.to)];
  });
  return Decoration.set(widgets, true);
}

export function numberedCommands(commandsOf: (text: string) => Command[]): Extension {
  // The filter and the field both read each new text.
  let last: { doc: Text; commands: Command[] } | undefined;
  function read(doc: Text) {
    if (!last?.doc.eq(doc)) last = { doc, commands: commandsOf(doc.toString()) };
    return outlineOf(doc, last.commands);
  }

  const field = StateField.define<Outline>({
    create: ({ doc }) => read(doc),
    update(before, edit) {
      if (!edit.docChanged) return before;
      const after = read(edit.newDoc);
      // An anchor stays on a line that was emptied, since its command may be typed again.
      for (const { jump, anchor } of survivors(before, after, edit)) {
        const line = edit.newDoc.lineAt(anchor).number;
        const isEmptied = after.lines[jump.number - 1] > line;
        if (isEmptied && commandFrom(after, line) === jump.number) jump.anchor = anchor;
      }
      return after;
    },
  });

  const renumber = EditorState.transactionFilter.of((edit) => {
    if (!edit.docChanged) return edit;
    const after = read(edit.newDoc);
    const changes = survivors(edit.startState.field(field), after, edit).flatMap(
      ({ jump, anchor }) => {
        const number = commandFrom(after, edit.newDoc.lineAt(anchor).number);
        const { from, to } = jump;
        return number && number !== jump.number ? [{ from, to, insert: String(number) }] : [];
      },
    );
    return changes.length ? [edit, { changes, sequential: true }] : edit;
  });

  return [
    field,
    renumber,
    gutter({
      class: "commands",
      markers: ({ state }) => numberMarkers(state.doc, state.field(field)),
    }),
    EditorView.decorations.compute([field], (state) => destinations(state.doc, state.field(field))),
  ];
}
