// The dialog with the key to the IR's notation, which the compiler supplies.

import { button, definitions, html, showDialog } from "./elements.js";
import { IR_SYNTAX, coloured } from "./syntax.js";

/** @import {Program} from "./data.generated.ts" */

/** @param {string} example */
function exampleCode(example) {
  const pieces = coloured(example, IR_SYNTAX, (name, text) =>
    html("span", { class: name }, [text]),
  );
  return html("code", {}, pieces);
}

/** @param {Program} program */
export function showNotation({ notation }) {
  const parts = notation.map(({ title, rows }) => [
    html("h3", {}, [title]),
    definitions(rows.map(([example, meaning]) => [[exampleCode(example)], meaning])),
  ]);
  showDialog("How to read the IR", parts.flat());
}

/** @param {Program} program */
export function notationButton(program) {
  return button("Notation", () => showNotation(program), { title: "How to read the IR (i)" });
}
