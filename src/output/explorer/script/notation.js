// The key to the IR's notation. It follows `ir/print.rs` and `opt/ssa/print.rs`.

import { button, definitions, html, showDialog } from "./elements.js";
import { IR_SYNTAX, coloured } from "./syntax.js";

/** Each part of the key: its title, and examples with their meanings. */
const NOTATION = {
  "From the front end": [
    ["n = n - 1", "Variables keep their names, and may be assigned many times."],
    ["%t0, %v3", "An intermediate result, and a variable that the compiler added."],
    ["@total, @a[i]", "A global, and an element of a global array."],
    ["L4:", "A label. Machine code calls it L4 too, and assembly .L1_4 in the first function."],
    ["if a < b jump L4", "Jumps if the comparison holds, and otherwise goes on."],
    ["read, write x", "Takes an integer from the input; prints one."],
    ["clear a", "Sets every element to 0."],
  ],
  "In the optimiser, where each value is assigned once (SSA form)": [
    ["%7, %p7, %v7", "An integer, a pointer, and a vector of integers."],
    ["b2(%8, %9):", "A block and its parameters, which stand for phi nodes."],
    ["jump b2(%5, 0)", "Goes to b2, where %8 is now %5 and %9 is 0."],
    ["if %1 < 9 jump b2 else b3", "Every block ends by naming where it goes."],
    [
      "x3 = %7, %8 = x3",
      "A variable that is not in SSA form yet, or again after a copy of blocks.",
    ],
    ["# 90%, erratic", "The guessed chance of a branch's first way; one that is hard to predict."],
    ["switch %p2[%1] jump b2, b3", "Jumps to block number %1 of the list, through a table."],
    ["tail call f(%1)", "Jumps to f, which returns in this function's place."],
    ["unreachable", "Nothing runs past here."],
    ["%1 < 0 ? %2 : %3", "A choice made without a jump: a conditional move."],
    ["%1 & 7, %1 | %2, %1 << 2", "And, or, and a shift left, on the bits."],
    ["%1 >> 2, %1 >>> 2", "Shifts right, filling with the sign or with zeros."],
    ["%1 /+ %2, %1 %+ %2", "Division and remainder, where neither operand can be negative."],
    ["remainder of %7", "The remainder that the division %7 left behind."],
    ["min, max, mulhigh(34)", "The smaller or the larger; a 64-bit product, shifted right by 34."],
    ["minunsigned, divunsigned", "The smaller, and the quotient, of two unsigned numbers."],
    ["mulhighsigned(34)", "As mulhigh, for a number that may be negative."],
    ["distance %p1, %p2", "How many elements the first address lies past the second."],
    ["extend %1", "An index, widened to 64 bits."],
    ["&a, &globals", "The address of an array, and of the block that holds all globals."],
    ["check 0 <= %1 < 10", "Stops the program unless the index is inside its array."],
    ["check %1 / %2", "Stops the program if the division would fail."],
    ["fill, move", "Sets or copies a run of elements, through the C library."],
  ],
  "In a long function, which is cut into pieces": [
    ["b2.7", "Block 7 of piece 2."],
    ["resume at b2.1, b2.4", "The ways into this piece."],
    ["leave for instruction 80", "Goes on in the piece that has that instruction."],
    ["frame[3]", "A variable that waits in the frame between pieces."],
  ],
  "In vector loops": [
    ["splat %1", "A vector with %1 in every lane."],
    ["%v1 > %v2, %v1 == %v2", "A mask: -1 in each lane where it holds, and 0 elsewhere."],
    ["andnot %v1, %v2", "The lanes of %v2 where the mask %v1 is 0."],
    ["signs %v1", "An integer that is 0 only if no lane of the mask is set."],
    ["lanes, reverse %v1", "The vector 0, 1, 2 and so on; a vector's lanes backwards."],
    ["%v1[0], %v1[2..]", "The first lane; the lanes from the third on, moved to the front."],
  ],
};

/** @param {string} example */
function exampleCode(example) {
  const pieces = coloured(example, IR_SYNTAX, (name, text) =>
    html("span", { class: name }, [text]),
  );
  return html("code", {}, pieces);
}

export function showNotation() {
  const parts = Object.entries(NOTATION).map(([title, entries]) => [
    html("h3", {}, [title]),
    definitions(entries.map(([example, meaning]) => [[exampleCode(example)], meaning])),
  ]);
  showDialog("How to read the IR", parts.flat());
}

export function notationButton() {
  return button("Notation", showNotation, { title: "How to read the IR (i)" });
}
