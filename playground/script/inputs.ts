// The fields for what a run is given: a function's arguments, or a program's input.

import { html } from "../../src/output/explorer/script/elements.js";
import { say } from "./catalogue.generated.js";
import type { Entry, Language, Work } from "./protocol.generated.ts";

const PLAIN_TEXT = { spellcheck: "false", autocapitalize: "off", autocomplete: "off" };

function labelled(label: string, field: Element) {
  return html("label", {}, [html("span", {}, [label]), field]);
}

export class Inputs {
  readonly element = html("div", { class: "inputs" });
  /** The language and the entries that the fields were made for. They are kept until these change. */
  private shape = "";

  constructor(private readonly onChange: () => void) {}

  /** Makes the next `show` fill the fields anew. */
  forget() {
    this.shape = "";
  }

  /** The fields write into `work`. */
  show(work: Work, language: Language, entries: Entry[]) {
    const entry = entries.find(({ name }) => name === work.entry) ?? entries[0];
    if (entry) work.entry = entry.name;
    // While the text has errors there are no entries, and the old fields are the best guess.
    const shape = JSON.stringify([language.id, entry, entries.map(({ name }) => name)]);
    if (shape === this.shape || (this.shape && !entry && !language.readsInput)) return;
    this.shape = shape;
    if (language.readsInput) return this.element.replaceChildren(this.inputField(work));
    this.element.replaceChildren(
      entries.length > 1 ? this.entryMenu(work, language, entries) : "",
      ...(entry?.parameters ?? []).map((parameter, index) =>
        this.argumentField(work, parameter, index),
      ),
    );
  }

  private inputField(work: Work) {
    const placeholder = say.play_input_placeholder();
    const field = html("textarea", { rows: 2, placeholder, ...PLAIN_TEXT }) as HTMLTextAreaElement;
    field.value = work.input;
    field.addEventListener("input", () => {
      work.input = field.value;
      this.onChange();
    });
    return labelled(say.play_input(), field);
  }

  private entryMenu(work: Work, language: Language, entries: Entry[]) {
    const menu = html(
      "select",
      {},
      entries.map(({ name }) => new Option(name)),
    ) as HTMLSelectElement;
    menu.value = work.entry;
    menu.addEventListener("change", () => {
      work.entry = menu.value;
      this.show(work, language, entries);
      this.element.querySelector("select")?.focus();
      this.onChange();
    });
    return labelled(say.play_entry(), menu);
  }

  private argumentField(work: Work, { name, isArray }: Entry["parameters"][0], index: number) {
    const field = html("input", { size: isArray ? 14 : 7, ...PLAIN_TEXT }) as HTMLInputElement;
    field.value = work.arguments[index] ??= isArray ? "1,2,3" : "1";
    field.addEventListener("input", () => {
      work.arguments[index] = field.value;
      this.onChange();
    });
    return labelled(name, field);
  }
}
