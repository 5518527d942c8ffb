// The notice under the editor that lists each jump that an edit has changed.

import { button, html, shortened } from "../../../src/output/explorer/script/elements.js";
import { say } from "../catalogue.generated.js";
import { type GoTo, messageItem } from "../messages.ts";
import type { Message } from "../protocol.generated.ts";
import type { JumpChange } from "./tracking.ts";

function redirection({ line, number, destination }: JumpChange): Message {
  const text =
    destination === null
      ? say.play_jump_lost()
      : say.play_jump_redirected({ number, command: shortened(destination, 40) });
  const place = { line, column: 1, endLine: line, endColumn: 1 };
  return { severity: "warning", text, place, details: [] };
}

export function jumpNotice(changes: JumpChange[], goTo: GoTo, accept: () => void) {
  if (!changes.length) return [];
  const redirected = changes.filter(({ isRedirected }) => isRedirected);
  const warnings = redirected.map((change) => messageItem(redirection(change), goTo));
  const numbers = changes
    .filter(({ original, number }) => original !== number)
    .map(({ line, original, number }) => say.play_jump_change({ original, number, line }));
  const summary = html("p", {}, [
    html("span", {}, [
      numbers.length ? say.play_jumps_renumbered({ changes: numbers.join(", ") }) : "",
    ]),
    button("OK", accept, { title: say.play_keep_jumps() }),
  ]);
  return [html("div", { class: "jump-notice" }, [...warnings, summary])];
}
