// The editor: CodeMirror, with a language's colours, and marks for messages and for lines.

import { history, historyKeymap, indentWithTab, standardKeymap } from "@codemirror/commands";
import { type Diagnostic, linter, setDiagnostics } from "@codemirror/lint";
import { EditorState, type Extension, StateEffect, StateField, type Text } from "@codemirror/state";
import { Decoration, EditorView, keymap, lineNumbers, placeholder } from "@codemirror/view";
import { clamp, html } from "../../src/output/explorer/script/elements.js";
import { colours, sourceSyntax } from "../../src/output/explorer/script/syntax.js";
import type { Core, Language, Message } from "./core.ts";
import { numberedCommands } from "./jumps.ts";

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

export class Editor {
  readonly element = html("div", { class: "editor" });
  private readonly view = new EditorView({ parent: this.element });

  constructor(
    private readonly core: Core,
    private readonly onEdit: () => void,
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

  open(text: string, language: Language) {
    const commandsOf = (now: string) =>
      this.core.ask("outline", { text: now, language: language.id });
    const extensions = [
      lineNumbers(),
      language.jumpsByNumber ? numberedCommands(commandsOf) : [],
      history(),
      lineMarks,
      linter(null),
      colouring(language),
      placeholder(`Write ${language.name} here, or choose a sample.`),
      keymap.of([...standardKeymap, ...historyKeymap, indentWithTab]),
      // Tab indents, so this is the keyboard's way out.
      keymap.of([{ key: "Escape", run: (view) => (view.setTabFocusMode(2000), false) }]),
      EditorView.contentAttributes.of({ "aria-label": "Source" }),
      EditorView.updateListener.of(({ docChanged, selectionSet }) => {
        // The listeners may mark the text, which must wait until this update is over.
        if (docChanged) queueMicrotask(this.onEdit);
        else if (selectionSet) queueMicrotask(this.onCursor);
      }),
    ];
    this.view.setState(EditorState.create({ doc: text, extensions }));
    this.view.scrollDOM.scrollTo(0, 0);
  }

  underline(messages: Message[]) {
    const { doc } = this.view.state;
    const placed = messages.filter(({ line, severity }) => line && severity !== "note");
    const diagnostics = placed.map((found): Diagnostic => ({
      from: offsetOf(doc, found.line, found.column),
      to: offsetOf(doc, found.end_line, found.end_column),
      severity: found.severity === "error" ? "error" : "warning",
      message: found.help ? `${found.message}\n${found.help}` : found.message,
    }));
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics));
  }

  goTo(line?: number, column?: number) {
    const anchor = offsetOf(this.view.state.doc, line, column);
    this.view.dispatch({ selection: { anchor }, scrollIntoView: true });
    this.view.focus();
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
