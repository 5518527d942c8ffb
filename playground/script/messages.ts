// The list of the compiler's messages, under the editor.

import { button, html } from "../../src/output/explorer/script/elements.js";
import type { Message } from "./core.ts";

/** The compiler puts code in backquotes. */
export function withCode(text: string) {
  return text
    .split(/`([^`]+)`/)
    .map((piece, index) => (index % 2 ? html("code", {}, [piece]) : piece));
}

export function sentence(text: string) {
  return `${text.charAt(0).toUpperCase()}${text.slice(1)}.`;
}

export function messageItem(found: Message, goTo: (line?: number, column?: number) => void) {
  const { severity, message, help, line, column, related = [] } = found;
  const item = button("", () => goTo(line, column), { class: `message ${severity}` });
  const details = [...related.map((other) => `line ${other.line}: ${other.message}`), help ?? ""];
  item.append(
    html("b", {}, [line && severity !== "note" ? `${severity}, line ${line}` : severity]),
    ...withCode(` ${message}`),
    ...details.filter(Boolean).map((detail) => html("span", { class: "help" }, withCode(detail))),
  );
  return item;
}
