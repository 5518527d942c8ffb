// The Open dialog: a new program, a file, one of the user's programs, or a sample.

import { button, html, showDialog } from "../../src/output/explorer/script/elements.js";
import type { SavedProgram } from "./library.ts";
import type { Language, Work } from "./protocol.generated.ts";
import { samples } from "./work.ts";

interface Actions {
  /** `key` is where the library has the program, if it is one of the user's. */
  open(work: Work, key: string | null): void;
  openBlank(): void;
  openFiles(files: File[]): void;
  delete(work: Work): void;
}

const DATE = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

function choice(title: string, detail: string, firstLine: string, choose: () => void) {
  const element = button("", choose, { class: "choice" });
  element.append(
    html("b", {}, [title]),
    html("span", { class: "detail" }, [detail]),
    firstLine && html("code", {}, [firstLine]),
  );
  return element;
}

function programRow({ work, time, isUndated }: SavedProgram, open: () => void, remove: () => void) {
  const file = `${work.name}.${work.language}`;
  const date = `${isUndated ? "before " : ""}${DATE.format(time)}`;
  const firstLine = work.text.trimStart().split("\n", 1)[0].slice(0, 200);
  const confirmRemoval = () => {
    if (!confirm(`Delete ${file} of ${date}? This cannot be undone.`)) return;
    remove();
    row.remove();
  };
  const row = html("li", {}, [
    choice(file, date, firstLine, open),
    button("Delete", confirmRemoval, { "aria-label": `Delete ${file}` }),
  ]);
  return row;
}

export function showOpenDialog(languages: Language[], programs: SavedProgram[], actions: Actions) {
  const closing = (action: () => void) => () => {
    dialog.close();
    action();
  };
  const picker = html("input", { type: "file", multiple: "", hidden: "" }) as HTMLInputElement;
  picker.addEventListener(
    "change",
    closing(() => actions.openFiles([...(picker.files ?? [])])),
  );
  const programRows = programs.map((program) => {
    const open = closing(() => actions.open(program.work, program.key));
    return programRow(program, open, () => actions.delete(program.work));
  });
  const sampleRows = samples(languages).map(({ title, work }) => {
    const { name = "" } = languages.find(({ id }) => id === work.language) ?? {};
    const open = closing(() => actions.open(work, null));
    return html("li", {}, [choice(title, name, "", open)]);
  });
  const list = (title: string, kind: string, rows: Element[]) =>
    rows.length ? [html("h3", {}, [title]), html("ul", { class: `choices ${kind}` }, rows)] : [];
  const dialog = showDialog("Open", [
    html("p", { class: "buttons" }, [
      button("New program", closing(actions.openBlank)),
      button("Open a file…", () => picker.click()),
      picker,
    ]),
    ...list("Your programs", "programs", programRows),
    ...list("Samples", "samples", sampleRows),
  ]);
}
