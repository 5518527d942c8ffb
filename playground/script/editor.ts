// The editor: CodeMirror, with a language's colours, and marks for messages and for lines.

import { history, historyKeymap, indentWithTab, standardKeymap } from "@codemirror/commands";
import { type Diagnostic, linter, setDiagnostics } from "@codemirror/lint";
import { Compartment, EditorState, StateEffect, StateField } from "@codemirror/state";
import type { Extension, Text, Transaction } from "@codemirror/state";
import { Decoration, EditorView, keymap, lineNumbers, placeholder } from "@codemirror/view";
import { clamp, html } from "../../src/output/explorer/script/elements.js";
import { colours, sourceSyntax } from "../../src/output/explorer/script/syntax.js";
import { say } from "./catalogue.generated.js";
import type { Core } from "./core.ts";
import { jumpMarks } from "./jumps/marks.ts";
import { acceptJumps, jumpTracking } from "./jumps/state.ts";
import { type Tracking, jumpChanges } from "./jumps/tracking.ts";
import type { Language, Message } from "./protocol.generated.ts";

/** How far above the visible text a comment may open, and still colour it. */
const LONGEST_COMMENT = 5000;

/** `lit` is the line that the views show, `next` the one to run next, `failed` where a run did. */
type LineMark = "lit" | "next" | "failed";

const markLine = StateEffect.define<[LineMark, number]>();

const lineMarks = StateField.define<Partial<Record<LineMark, number>>>({
  create: () => ({}),
  update(marks, { effects }) {
    const changed = effects.filter((effect) => effect.is(markLine)).map(({ value }) => value);
    return changed.length ? { ...marks, ...Object.fromEntries(changed) } : marks;
  },
  provide: (field) =>
    EditorView.decorations.compute([field, "doc"], (state) => {
      const marks = Object.entries(state.field(field)).filter(
        ([, line]) => line && line <= state.doc.lines,
      );
      const lines = marks.map(([name, line]) =>
        Decoration.line({ class: name }).range(state.doc.line(line).from),
      );
      return Decoration.set(lines, true);
    }),
});

function colouring(language: Language): Extension {
  const syntax = sourceSyntax(language.vocabulary);
  return EditorView.decorations.of(({ state: { doc }, viewport }) => {
    const { from } = doc.lineAt(Math.max(viewport.from - LONGEST_COMMENT, 0));
    const pieces = [...colours(doc.sliceString(from, viewport.to), syntax)];
    const visible = pieces.filter(({ end }) => from + end > viewport.from);
    return Decoration.set(
      visible.map(({ name, start, end }) =>
        Decoration.mark({ class: name }).range(from + start, from + end),
      ),
    );
  });
}

function offsetOf(doc: Text, line = 1, column = 1) {
  const { from, text } = doc.line(clamp(line, 1, doc.lines));
  return (
    from +
    Array.from(text)
      .slice(0, column - 1)
      .join("").length
  );
}

/** Whether an edit removes all of the text at once, as typing after Select All does. */
function replacesAll({ changes, startState: { doc } }: Transaction) {
  let isWhole = false;
  changes.iterChangedRanges((from, to) => {
    const isBlank = (start: number, end: number) => !doc.sliceString(start, end).trim();
    isWhole ||= to - from > 1 && isBlank(0, from) && isBlank(to, doc.length);
  });
  return isWhole;
}

export class Editor {
  readonly element = html("div", { class: "editor" });
  private readonly view = new EditorView({ parent: this.element });
  /** The extensions that depend on the language. They can be replaced without clearing undo. */
  private readonly forLanguage = new Compartment();
  private tracking: StateField<Tracking> | null = null;

  constructor(
    private readonly core: Core,
    private readonly onEdit: (isReplaced: boolean) => void,
    private readonly onCursor: () => void,
  ) {}

  get text() {
    return this.view.state.doc.toString();
  }

  get cursorLine() {
    const { doc, selection } = this.view.state;
    return doc.lineAt(selection.main.head).number;
  }

  lineText(line: number) {
    const { doc } = this.view.state;
    return line >= 1 && line <= doc.lines ? doc.line(line).text : "";
  }

  get jumpChanges() {
    return this.tracking ? jumpChanges(this.view.state.field(this.tracking)) : [];
  }

  acceptJumps() {
    this.view.dispatch({ effects: acceptJumps.of(null) });
  }

  private extensionsFor(language: Language): Extension {
    const outlineOf = (text: string) =>
      this.core.ask({ ask: "outline", language: language.id, text });
    const jumps = language.jumpsByNumber ? jumpTracking(outlineOf) : null;
    this.tracking = jumps?.tracking ?? null;
    return [
      jumps ? [jumps.extension, jumpMarks(jumps.tracking)] : [],
      colouring(language),
      placeholder(say.play_placeholder({ language: language.name })),
    ];
  }

  setLanguage(language: Language) {
    this.view.dispatch({ effects: this.forLanguage.reconfigure(this.extensionsFor(language)) });
  }

  open(text: string, language: Language) {
    const extensions = [
      lineNumbers(),
      this.forLanguage.of(this.extensionsFor(language)),
      history(),
      lineMarks,
      linter(null),
      keymap.of([...standardKeymap, ...historyKeymap, indentWithTab]),
      // Tab indents, so this is the keyboard's way out.
      keymap.of([{ key: "Escape", run: (view) => (view.setTabFocusMode(2000), false) }]),
      EditorView.contentAttributes.of({ "aria-label": say.page_source() }),
      EditorView.updateListener.of(({ docChanged, selectionSet, transactions }) => {
        // The listeners may mark the text, which must wait until this update is over.
        if (docChanged) queueMicrotask(() => this.onEdit(transactions.some(replacesAll)));
        else if (selectionSet) queueMicrotask(this.onCursor);
      }),
    ];
    this.view.setState(EditorState.create({ doc: text, extensions }));
    this.view.scrollDOM.scrollTo(0, 0);
  }

  underline(messages: Message[]) {
    const { doc } = this.view.state;
    const diagnostics = messages.flatMap(({ severity, text, place, details }): Diagnostic[] => {
      if (!place || severity === "note") return [];
      const from = offsetOf(doc, place.line, place.column);
      const to = offsetOf(doc, place.endLine, place.endColumn);
      return [{ from, to, severity, message: [text, ...details].join("\n") }];
    });
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics));
  }

  goTo(line?: number, column?: number) {
    const anchor = offsetOf(this.view.state.doc, line, column);
    this.view.dispatch({ selection: { anchor }, scrollIntoView: true });
    this.view.focus();
  }

  blur() {
    this.view.contentDOM.blur();
  }

  /** Line 0 takes the mark away. */
  mark(name: LineMark, line: number) {
    if ((this.view.state.field(lineMarks, false)?.[name] ?? 0) === line) return;
    this.view.dispatch({ effects: markLine.of([name, line]) });
  }

  light(line: number) {
    this.mark("lit", line);
  }

  reveal(line: number) {
    const position = offsetOf(this.view.state.doc, line);
    this.view.dispatch({ effects: EditorView.scrollIntoView(position, { yMargin: 40 }) });
  }
}
