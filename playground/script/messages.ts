// The list of the compiler's messages, under the editor.

import { button, html } from "../../src/output/explorer/script/elements.js";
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
  item.append(
    html("b", {}, [place && severity !== "note" ? `${severity}, line ${place.line}` : severity]),
    ...withCode(` ${text}`),
    ...details.map((detail) => html("span", { class: "help" }, withCode(detail))),
  );
  return item;
}
