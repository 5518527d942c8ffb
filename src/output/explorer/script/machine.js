// The pane of machine code. Selecting an instruction explains its bytes below.

import { say } from "./catalogue.generated.js";
import { allRows, codeSize, whyNoCode } from "./data.js";
import { button, html } from "./elements.js";
import { explainBytes, offsetText } from "./encoding.js";
import { ListPane } from "./panes.js";
import { MACHINE_SYNTAX } from "./syntax.js";

/** @import {Func, Level, Program} from "./data.generated.ts" */
/** @import {Row} from "./data.js" */
/** @import {Explanation} from "./encoding.js" */

/**
 * The compiler writes a listing's two kinds of note in English, whatever the page's language.
 * @param {string} text
 */
function translateNotes(text) {
  return text
    .replace(/\(line (\d+)\)/, (_, line) => say.explorer_target_line({ line }))
    .replace(/^# padding to (\d+)/, (_, alignment) => say.explorer_padding({ alignment }));
}

/** @param {Func} func @param {Level} level @returns {Row[]} */
function codeRows(func, level) {
  const code = func.code[level];
  const heading = { line: func.line, text: `${func.name}:`, kind: "heading", func };
  if (!code) return [heading, { line: 0, text: `# ${whyNoCode(func)}`, func }];
  const rows = code.listing.map(([line, offset, bytes, english]) => {
    const text = translateNotes(english);
    if (!bytes) return { line: 0, text, func };
    return { line, text, bytes, margin: offsetText(offset), kind: line ? "tinted" : "", func };
  });
  return [heading, ...rows];
}

/** @param {Explanation} part */
function partRow({ name, bytes, meaning, fields }) {
  const items = fields.map((field) =>
    html("li", {}, [html("code", {}, [`${field.name} ${field.bits}`]), `: ${field.meaning}`]),
  );
  return html("tr", {}, [
    html("th", { scope: "row" }, [say.encoding_part({ name })]),
    html("td", {}, [html("code", {}, [bytes])]),
    html("td", {}, [meaning, items.length ? html("ul", {}, items) : ""]),
  ]);
}

export class MachinePane extends ListPane {
  /** @param {Program} program @param {Level} level */
  constructor(program, level) {
    const rows = allRows(program, level, (func) => codeRows(func, level));
    super(say.explorer_machine_code({ level }), codeSize(program, level), rows, MACHINE_SYNTAX);
    this.encoding = html("section", {
      class: "encoding",
      "aria-label": say.encoding_title(),
      hidden: "",
    });
    this.element.append(this.encoding);
  }

  /** @override @param {number} index */
  setCursor(index) {
    const { bytes, text = "", margin = "" } = this.rows[index] ?? {};
    this.encoding.hidden = !bytes;
    if (bytes) {
      const close = button("×", () => this.setCursor(-1), { "aria-label": say.encoding_close() });
      const parts = explainBytes(bytes, text, parseInt(margin, 16));
      this.encoding.replaceChildren(
        html("div", { class: "instruction" }, [html("code", {}, [text]), close]),
        html("table", {}, parts.map(partRow)),
      );
    }
    super.setCursor(index);
  }
}
