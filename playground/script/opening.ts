// The Open dialog: a new program, a file, one of the user's programs, or a sample.

import { button, html, showDialog } from "../../src/output/explorer/script/elements.js";
import { LANGUAGE } from "../../src/output/explorer/script/language.js";
import { say } from "./catalogue.generated.js";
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

/** The browser's own region, if it has one for the page's language. */
const DATE_LANGUAGE =
  navigator.languages.find((tag) => tag.startsWith(LANGUAGE.slice(0, 2))) ?? LANGUAGE;
const DATE = new Intl.DateTimeFormat(DATE_LANGUAGE, { dateStyle: "medium", timeStyle: "short" });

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
  const date = isUndated ? say.play_before_date({ date: DATE.format(time) }) : DATE.format(time);
  const firstLine = work.text.trimStart().split("\n", 1)[0].slice(0, 200);
  const confirmRemoval = () => {
    if (!confirm(say.play_confirm_delete({ file, date }))) return;
    remove();
    row.remove();
  };
  const row = html("li", {}, [
    choice(file, date, firstLine, open),
    button(say.play_delete(), confirmRemoval, { "aria-label": say.play_delete_file({ file }) }),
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
  const dialog = showDialog(say.play_open(), [
    html("p", { class: "buttons" }, [
      button(say.play_new_program(), closing(actions.openBlank)),
      button(say.play_open_file(), () => picker.click()),
      picker,
    ]),
    ...list(say.play_your_programs(), "programs", programRows),
    ...list(say.play_samples(), "samples", sampleRows),
  ]);
}
