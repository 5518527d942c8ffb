// The list of the compiler's messages, under the editor.

import { button, html } from "../../src/output/explorer/script/elements.js";
import { say } from "./catalogue.generated.js";
import type { Message } from "./protocol.generated.ts";

/** The compiler puts code in backquotes. */
export function withCode(text: string) {
  return text
    .split(/`([^`]+)`/)
    .map((piece, index) => (index % 2 ? html("code", {}, [piece]) : piece));
}

export function sentence(text: string) {
  return `${text.charAt(0).toUpperCase()}${text.slice(1)}.`;
}

export type GoTo = (line?: number, column?: number) => void;

export function messageItem({ severity, text, place, details }: Message, goTo: GoTo) {
  const item = button("", () => goTo(place?.line, place?.column), { class: `message ${severity}` });
  const kind = say.play_severity({ severity });
  item.append(
    html("b", {}, [
      place && severity !== "note"
        ? say.play_severity_at({ severity: kind, line: place.line })
        : kind,
    ]),
    ...withCode(` ${text}`),
    ...details.map((detail) => html("span", { class: "help" }, withCode(detail))),
  );
  return item;
}
