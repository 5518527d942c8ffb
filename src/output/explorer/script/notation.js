// The dialog with the key to the IR's notation, which the compiler supplies.

import { say } from "./catalogue.generated.js";
import { button, definitions, html, showDialog, translated } from "./elements.js";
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
    html("h3", {}, [translated(title)]),
    definitions(rows.map(([example, meaning]) => [[exampleCode(example)], translated(meaning)])),
  ]);
  showDialog(say.explorer_notation_title(), parts.flat());
}

/** @param {Program} program */
export function notationButton(program) {
  return button(say.explorer_notation(), () => showNotation(program), {
    title: say.explorer_notation_tip(),
  });
}
