// Draws a stack frame, with high addresses at the top. Offsets in the data count from the
// caller's %rsp; those shown count from the register that the code uses.

import { say } from "./catalogue.generated.js";
import { whyNoCode } from "./data.js";
import { clamp, note, shortened, svg, translated } from "./elements.js";
import { Pane } from "./panes.js";

/** @import {Frame, FrameSlot, Func, Level} from "./data.generated.ts" */

const MAX_SLOTS = 200;
const SLOT_LEFT = 94;
const SLOT_WIDTH = 164;
const FRAME_WIDTH = 318;

/** @param {FrameSlot} slot */
function nameOf({ name, kind }) {
  return kind === "saved" ? say.frame_saved({ register: name }) : translated(name);
}

/**
 * The slots from the top down, with the return address and with every gap filled.
 * @param {Frame} frame
 */
function wholeFrame(frame) {
  const known = [
    { name: say.frame_return_address(), kind: "link", offset: -8, size: 8, line: 0 },
    ...frame.slots.map((slot) => ({ ...slot, name: nameOf(slot) })),
  ];
  if (frame.hasPointer && !known.some(({ offset }) => offset === -16)) {
    known.push({
      name: say.frame_saved({ register: "%rbp" }),
      kind: "saved",
      offset: -16,
      size: 8,
      line: 0,
    });
  }
  /** @type {FrameSlot[]} */
  const slots = [];
  /** @param {number} offset */
  const padDownTo = (offset) => {
    const size = (slots.at(-1)?.offset ?? offset) - offset;
    if (size > 0) slots.push({ name: say.frame_padding(), kind: "unused", offset, size, line: 0 });
  };
  for (const slot of known.sort((a, b) => b.offset - a.offset)) {
    padDownTo(slot.offset + slot.size);
    slots.push(slot);
  }
  padDownTo(-frame.size);
  const excess = slots.length - MAX_SLOTS;
  if (excess > 1) {
    const left = slots.splice(MAX_SLOTS - 10, excess);
    const size = left.reduce((sum, slot) => sum + slot.size, 0);
    const name = say.explorer_more({ count: excess });
    slots.splice(MAX_SLOTS - 10, 0, {
      name,
      kind: "unused",
      offset: left[excess - 1].offset,
      size,
      line: 0,
    });
  }
  return slots;
}

/**
 * A box with its name inside, and `place` to the left of its bottom edge.
 * @param {{name: string, kind: string, line: number}} slot
 * @param {string} place
 * @param {string} size
 * @param {number} y
 * @param {number} height
 */
function drawSlot({ name, kind, line }, place, size, y, height) {
  const middle = y + height / 2 + 3;
  return svg("g", { class: `slot ${kind}`, "data-line": line || undefined }, [
    svg("title", {}, [name]),
    svg("rect", { x: SLOT_LEFT, y, width: SLOT_WIDTH, height: height - 2, rx: 4 }),
    svg("text", { x: SLOT_LEFT + 9, y: middle }, [shortened(name, 21 - size.length)]),
    svg("text", { class: "small end", x: SLOT_LEFT + SLOT_WIDTH - 8, y: middle }, [size]),
    svg("text", { class: "small end", x: SLOT_LEFT - 7, y: y + height - 10 }, [place]),
  ]);
}

/** @param {Frame} frame */
function drawFrame(frame) {
  const [base, baseOffset] = frame.hasPointer ? ["%rbp", -16] : ["%rsp", -frame.size];
  /** @param {string} text @param {number} y */
  const caption = (text, y) => svg("text", { class: "small", x: SLOT_LEFT, y }, [text]);
  const parts = [caption(say.frame_caller(), 24)];
  let y = 34;
  for (const slot of wholeFrame(frame)) {
    const height = clamp(Math.round(10 + 8 * Math.log2(slot.size)), 26, 74);
    const size = slot.size < 1e5 ? `${slot.size} B` : `${(slot.size / 2 ** 20).toFixed(1)} MiB`;
    parts.push(drawSlot(slot, `${slot.offset - baseOffset}(${base})`, size, y, height));
    y += height;
    const pointers = [slot.offset === baseOffset && base, slot.offset === -frame.size && "%rsp"];
    [...new Set(pointers)].filter(Boolean).forEach((name, index) => {
      parts.push(
        svg("text", { class: "pointer", x: SLOT_LEFT + SLOT_WIDTH + 6, y: y - 10 + 13 * index }, [
          `← ${name}`,
        ]),
      );
    });
  }
  parts.push(caption(say.frame_growth(), (y += 16)));
  if (frame.registers.length) parts.push(caption(say.frame_registers(), (y += 40)));
  y += 10;
  for (const { name, register, line } of frame.registers) {
    parts.push(drawSlot({ name, kind: "variable", line }, register, "", y, 26));
    y += 26;
  }
  return svg(
    "svg",
    { class: "frame", viewBox: `0 0 ${FRAME_WIDTH} ${y + 10}`, style: "max-width: 360px" },
    parts,
  );
}

/** @param {Func} func @param {Level} level */
export function framePane(func, level) {
  const code = func.code[level];
  const detail = code
    ? `-${level} · ${say.explorer_bytes({ count: code.frame.size })}`
    : `-${level}`;
  const pane = new Pane(say.frame_title({ name: func.name }), detail);
  pane.scroller.append(code ? drawFrame(code.frame) : note(whyNoCode(func)));
  return pane;
}
