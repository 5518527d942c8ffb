// Random edits to programs that jump by number, made key by key in the editor's state.

import assert from "node:assert/strict";
import { test } from "node:test";
import { bundled, loadCore, randomNumbers } from "./support.js";

const core = await loadCore();
const { EditorState, history, undo, redo, jumpTracking, jumpChanges } = await bundled(
  "@codemirror/state",
  "@codemirror/commands",
  "./playground/script/jumps/state.ts",
  "./playground/script/jumps/tracking.ts",
);

class Editor {
  constructor(doc, language = "sb") {
    const jumps = jumpTracking((text) => core.ask({ ask: "outline", language, text }));
    this.field = jumps.tracking;
    this.state = EditorState.create({ doc, extensions: [jumps.extension, history()] });
  }
  dispatch = (edit) => (this.state = edit.state);
  get text() {
    return this.state.doc.toString();
  }
  get changes() {
    return jumpChanges(this.state.field(this.field));
  }
  get cursor() {
    return this.state.selection.main.head;
  }
  line(index) {
    return this.state.doc.line(index + 1);
  }
  moveTo(anchor) {
    this.dispatch(this.state.update({ selection: { anchor } }));
  }
  replace(from, to, insert, userEvent) {
    const selection = { anchor: from + insert.length };
    this.dispatch(this.state.update({ changes: { from, to, insert }, selection, userEvent }));
  }
  type(text) {
    for (const key of text) this.replace(this.cursor, this.cursor, key, "input.type");
  }
  /** Presses Backspace, or with `isForwards` Delete, until the last character that went passes a test. */
  erase(isDone, isForwards = false) {
    for (let last = ""; !isDone(last);) {
      const from = this.cursor - Number(!isForwards);
      last = this.text[from];
      this.replace(from, from + 1, "", "delete.backward");
    }
  }
  cut(from, to) {
    const text = this.text.slice(from, to);
    this.replace(from, to, "", "delete.cut");
    return text;
  }
}

const afterKeys = (count) => () => count-- <= 0;
const afterBreak = (key) => key === "\n";

/** A program as a list whose jumps point at their commands. Its text is the expected one. */
class Model {
  constructor(random) {
    this.random = random;
    this.count = 0;
    this.lines = Array.from({ length: 4 + random(10) }, () => this.plain());
    for (const line of this.lines.filter(() => random(3) === 0)) {
      line.targets = Array.from({ length: 1 + random(2) }, () => this.lines[this.anyLine()]);
      line.text = line.targets.length === 1 ? "go" : "if v1";
    }
    this.lines.push({ text: "ret v1", targets: [] });
  }
  plain() {
    return { text: `v1 += $${this.count++}`, targets: [] };
  }
  /** Any but the last, which stays, so that every deleted command has a next one. */
  anyLine() {
    return this.random(this.lines.length - 1);
  }
  numberOf(target) {
    return this.lines.slice(0, this.lines.indexOf(target)).filter((it) => !it.isOut).length + 1;
  }
  get text() {
    const written = ({ text, targets, isOut }) =>
      (isOut ? "// " : "") + [text, ...targets.map((it) => this.numberOf(it))].join(" ");
    return this.lines.map(written).join("\n");
  }
  remove(index) {
    const [gone] = this.lines.splice(index, 1);
    for (const line of this.lines) {
      line.targets = line.targets.map((it) => (it === gone ? this.lines[index] : it));
    }
  }
}

/** Each makes one ordinary edit of line `at`, in both the editor and the model. */
const EDITS = {
  typeBefore(editor, model, at) {
    model.lines.splice(at, 0, model.plain());
    editor.moveTo(editor.line(at).from);
    editor.type(`${model.lines[at].text}\n`);
  },
  typeAfter(editor, model, at) {
    model.lines.splice(at + 1, 0, model.plain());
    editor.moveTo(editor.line(at).to);
    editor.type(`\n${model.lines[at + 1].text}`);
  },
  retype(editor, model, at) {
    Object.assign(model.lines[at], model.plain(), { isOut: false });
    editor.moveTo(editor.line(at).to);
    editor.erase(() => !editor.line(at).length);
    editor.type(model.lines[at].text);
  },
  backspaceOver(editor, model, at) {
    if (!at) return;
    model.remove(at);
    editor.moveTo(editor.line(at).to);
    editor.erase(afterBreak);
  },
  deleteOver(editor, model, at) {
    model.remove(at);
    editor.moveTo(editor.line(at).from);
    editor.erase(afterBreak, true);
  },
  joinAndSplit(editor, _, at) {
    editor.moveTo(editor.line(at + 1).from);
    editor.erase(afterBreak);
    editor.type("\n");
  },
  splitAndJoin(editor, model, at) {
    editor.moveTo(editor.line(at).from + model.random(model.lines[at].text.length));
    editor.type("\n");
    editor.erase(afterBreak);
  },
  cutAndPaste(editor, model, at) {
    const count = 1 + model.random(Math.min(3, model.lines.length - 1 - at));
    const text = editor.cut(editor.line(at).from, editor.line(at + count).from);
    const moved = model.lines.splice(at, count);
    const to = model.random(2) ? at : model.random(model.lines.length);
    model.lines.splice(to, 0, ...moved);
    editor.replace(editor.line(to).from, editor.line(to).from, text, "input.paste");
  },
  toggleComment(editor, model, at) {
    editor.moveTo(editor.line(at).from);
    if (model.lines[at].isOut) editor.erase(afterKeys(3), true);
    else editor.type("// ");
    model.lines[at].isOut = !model.lines[at].isOut;
  },
};

test("after any ordinary edits each jump goes to its command, and undo retraces them", () => {
  const [random, names] = [randomNumbers(), Object.keys(EDITS)];
  for (let round = 0; round < 300; round++) {
    const model = new Model(random);
    const [start, editor, made] = [model.text, new Editor(model.text), []];
    while (made.length < 12 && model.lines.length > 2) {
      const [name, at] = [names[random(names.length)], model.anyLine()];
      made.push(`${name} ${at}`);
      EDITS[name](editor, model, at);
      assert.equal(editor.text, model.text, `${made.join(", ")} in\n${start}`);
    }
    const end = editor.changes;
    while (undo(editor));
    assert.deepEqual([editor.text, editor.changes], [start, []]);
    while (redo(editor));
    assert.deepEqual([editor.text, editor.changes], [model.text, end]);
  }
});

test("after any keys at all, a jump has its number and its command, or the user is told", () => {
  const random = randomNumbers(7);
  const keys = ["\n", "\n", " ", "//", "v2 += $0", "ret p1\n", "x"];
  let [told, untouched] = [0, 0];
  for (let round = 0; round < 400; round++) {
    // The edits are all below the jump.
    const lines = Array.from({ length: 6 }, (_, n) => (n === 3 ? "TARGET" : `v1 += $${n}`));
    const editor = new Editor(`go 5\n${lines.join("\n")}`);
    for (let key = 0; key < 15; key++) {
      const from = editor.line(1).from + random(editor.text.length - editor.line(1).from + 1);
      const to = Math.min(from + [0, 0, 1, 1, 9][random(5)], editor.text.length);
      editor.replace(from, to, from === to ? keys[random(keys.length)] : "", "input");
      const commands = editor.text.split("\n").filter((line) => line.split("//")[0].trim());
      const number = Number(commands[0].slice(3));
      const [change] = editor.changes;
      if (change) {
        told++;
        assert.deepEqual([change.original, change.number], [5, number]);
      } else {
        untouched++;
        assert.equal(number, 5, editor.text);
      }
      // Once the target itself is edited, its text no longer tells which line it is.
      if (!editor.text.includes("TARGET")) break;
      if (!change?.isRedirected) assert.match(commands[number - 1], /TARGET/, editor.text);
    }
  }
  assert(told > 500 && untouched > 500);
});

test("a program that is typed from top to bottom, or pasted whole, keeps its numbers", () => {
  const random = randomNumbers(3);
  for (let round = 0; round < 100; round++) {
    const [typed, pasted] = [new Model(random).text, new Model(random).text];
    const editor = new Editor("");
    editor.type(typed);
    assert.deepEqual([editor.text, editor.changes], [typed, []]);
    editor.replace(0, typed.length, pasted, "input.paste");
    assert.deepEqual([editor.text, editor.changes], [pasted, []]);
  }
});

test("digits that are no longer a jump's are left alone", () => {
  const editor = new Editor("if p1 2\nret", "linb");
  editor.erase(afterKeys(6), true);
  editor.type("v1 <= v1 + $");
  editor.moveTo(0);
  editor.type("v2 <= $0 + $0\n");
  assert.equal(editor.text, "v2 <= $0 + $0\nv1 <= v1 + $2\nret");
});
