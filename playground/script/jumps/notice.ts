// The notice under the editor that lists each jump that an edit has changed.

import { button, html, shortened } from "../../../src/output/explorer/script/elements.js";
import { type GoTo, messageItem } from "../messages.ts";
import type { Message } from "../protocol.generated.ts";
import type { JumpChange } from "./tracking.ts";

function redirection({ line, number, destination }: JumpChange): Message {
  const text =
    destination === null
      ? "this jump's command is gone, and no other has its number"
      : `this jump now goes to another command: ${number}, \`${shortened(destination, 40)}\``;
  const place = { line, column: 1, endLine: line, endColumn: 1 };
  return { severity: "warning", text, place, details: [] };
}

export function jumpNotice(changes: JumpChange[], goTo: GoTo, accept: () => void) {
  if (!changes.length) return [];
  const redirected = changes.filter(({ isRedirected }) => isRedirected);
  const warnings = redirected.map((change) => messageItem(redirection(change), goTo));
  const numbers = changes
    .filter(({ original, number }) => original !== number)
    .map(({ line, original, number }) => `${original} to ${number} on line ${line}`);
  const summary = html("p", {}, [
    html("span", {}, [numbers.length ? `Jumps renumbered: ${numbers.join(", ")}.` : ""]),
    button("OK", accept, { title: "Keep the jumps as they are now" }),
  ]);
  return [html("div", { class: "jump-notice" }, [...warnings, summary])];
}
