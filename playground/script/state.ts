// Draws where a run stands: its calls with their variables, or the machine's stack.

import { html } from "../../src/output/explorer/script/elements.js";
import { say } from "./catalogue.generated.js";
import type { RunState, Variable } from "./protocol.generated.ts";

function cell(value: number | null, isChanged: boolean, index?: number) {
  const kind = `cell${isChanged ? " changed" : ""}${value === null ? " unset" : ""}`;
  const attributes = {
    class: kind,
    title: value === null ? say.play_unset() : undefined,
    "data-index": index,
  };
  return html("span", attributes, [String(value ?? "?")]);
}

function variable(found: Variable, changed: string[]) {
  const name = html("span", { class: "name" }, [found.name]);
  if ("value" in found) {
    return html("div", { class: "variable" }, [
      name,
      cell(found.value, changed.includes(found.name)),
    ]);
  }
  const cells = found.first.map((value, index) =>
    cell(value, changed.includes(`${found.name}[${index}]`), index),
  );
  const more = found.len - cells.length;
  const rest = more
    ? html("span", { class: "more" }, [say.play_more_elements({ count: more })])
    : "";
  return html("div", { class: "variable array" }, [
    name,
    html("div", { class: "cells" }, [...cells, rest]),
  ]);
}

function group(title: string, detail: string, children: Element[]) {
  const heading = html("h3", {}, [title, html("span", { class: "detail" }, [detail])]);
  return html("section", { class: "group" }, [heading, ...children]);
}

/** Scalars come first, since an array may fill the pane. */
function variables(all: Variable[], changed: string[]) {
  const sorted = all.toSorted((a, b) => Number("len" in a) - Number("len" in b));
  return sorted.map((found) => variable(found, changed));
}

function stack({ len, fp, top }: NonNullable<RunState["stack"]>, changed: string[]) {
  const rows = top.toReversed().map((text, depth) => {
    const index = len - 1 - depth;
    const places = [`gp[${index}]`, `fp[${index - fp}]`];
    const isChanged = places.some((place) => changed.includes(place));
    return html("div", { class: index === fp ? "stack-row frame-start" : "stack-row" }, [
      ...places.map((place) => html("span", { class: "name" }, [place])),
      html("span", { class: isChanged ? "cell changed" : "cell" }, [text]),
    ]);
  });
  return group(say.play_stack(), say.play_stack_size({ count: len }), rows);
}

/** `changed` has the places that the last step set, and `depth` is how many calls deep that step was. */
export function drawState(state: RunState, changed: string[], depth: number) {
  const open = state.calls.length + state.moreCalls;
  const own = state.calls[open - 1 - depth]?.variables ?? [];
  const isOwn = (place: string) => own.some(({ name }) => name === place.split("[")[0]);
  const calls = state.calls.map((call, index) => {
    const { line } = call;
    const detail = index ? say.play_waits_at_line({ line }) : say.play_at_line({ line });
    return group(
      call.name,
      detail,
      variables(call.variables, call.variables === own ? changed : []),
    );
  });
  const globals = variables(
    state.globals,
    changed.filter((place) => !isOwn(place)),
  );
  return [
    state.stack ? stack(state.stack, changed) : "",
    ...calls,
    state.moreCalls ? group(say.play_more_calls({ count: state.moreCalls }), "", []) : "",
    globals.length ? group(say.play_globals(), "", globals) : "",
  ];
}
