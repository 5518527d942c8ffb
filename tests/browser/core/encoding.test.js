// The explanation of instructions that the compiler does not write yet, from random bytes.

import assert from "node:assert/strict";
import { test } from "node:test";
import { opcodeSet } from "../../../src/output/explorer/script/decode.js";
import { explainBytes } from "../../../src/output/explorer/script/encoding.js";
import { assertAgreesWithIced, decodeWithIced, gas } from "./iced.js";
import { randomNumbers } from "./support.js";

const random = randomNumbers();
const any = (choices) => choices[random(choices.length)];
const byte = () => random(256);
/** Most instructions do not use vvvv, which must then be all ones. */
const withVvvv = (bits) => bits | any([0, 0x78]);

const isPrefix = opcodeSet("0f 26 2e 36 3e 40-4f 62 64-67 c4 c5 f0 f2 f3");
const isOutOfScope = opcodeSet("8f 90 a0-a3 c8 d8-df");
function plainOpcode() {
  const opcode = byte();
  return isPrefix(opcode) || isOutOfScope(opcode) ? plainOpcode() : opcode;
}

/** Each makes the first bytes of an instruction. */
const OPENINGS = {
  legacy: () => [...any([[], [0x66]]), ...any([[], [0x40 + random(16)]]), plainOpcode()],
  SSE: () => [
    ...any([[], [0x66], [0xf2], [0xf3]]),
    ...any([[], [0x40 + random(16)]]),
    ...any([[0x0f], [0x0f], [0x0f, 0x38], [0x0f, 0x3a]]),
  ],
  "two-byte VEX": () => [0xc5, withVvvv(byte())],
  "three-byte VEX": () => [0xc4, (byte() & 0xe0) | (1 + random(3)), withVvvv(byte())],
  EVEX: () => [0x62, (byte() & 0xf0) | (1 + random(3)), withVvvv(byte()) | 4, byte() | any([0, 8])],
};

/** System instructions, MMX, AMX, and AMD's own extensions. x87 is left out above. */
const OUT_OF_SCOPE =
  /%(mm|cr|dr|tmm|bnd)\d|%[c-gs]s\b(?!:)|^(nop|ver[rw]|lmsw|ltr|lldt|lkgs|extrq|insertq|aes\w+kl|\w+tilecfg|vpermil2|vfn?m[a-z]+ )/;

test("a table of constants is told from a jump table", () => {
  const meaning = (text) => explainBytes("f0 ff ff ff", text, 0x100)[0].meaning;
  assert.match(meaning(".long   -16"), /read-only table, -16\./);
  assert.match(meaning(".long   00f0 (line 2) <b4> - (. - 0)"), /jump table.* -16 bytes/);
});

for (const [name, opening] of Object.entries(OPENINGS)) {
  test(`random ${name} instructions are explained as iced-x86 decodes them`, () => {
    const mnemonics = new Set();
    for (let round = 0; round < 20_000; round++) {
      const bytes = [...opening(), ...Array.from({ length: 12 }, byte)];
      const { instruction } = decodeWithIced(bytes, 0x100);
      const text = gas.format(instruction);
      if (instruction.isInvalid || OUT_OF_SCOPE.test(text)) continue;
      const hex = Buffer.from(bytes.slice(0, instruction.length))
        .toString("hex")
        .match(/../g)
        .join(" ");
      assertAgreesWithIced(explainBytes(hex, text, 0x100), hex, 0x100);
      mnemonics.add(instruction.mnemonic);
    }
    assert(mnemonics.size > 50, `only ${mnemonics.size} mnemonics`);
  });
}
