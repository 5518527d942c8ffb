// Checks the explanation of an instruction's bytes against iced-x86, an independent decoder.

import assert from "node:assert/strict";
import iced from "iced-x86";

const { Decoder, DecoderOptions, Formatter, FormatterSyntax, OpCodeOperandKind } = iced;
const { OpKind, Register } = iced;

export const gas = new Formatter(FormatterSyntax.Gas);
gas.uppercaseHex = false;
const registerName = (register) => gas.formatRegister(register);

export function decodeWithIced(bytes, offset) {
  const decoder = new Decoder(64, Uint8Array.from(bytes), DecoderOptions.None);
  decoder.ip = BigInt(offset);
  const instruction = decoder.decode();
  return { instruction, constants: decoder.getConstantOffsets(instruction) };
}

/** The field of the encoding that holds an operand of this kind, if one does. */
function fieldOf(kind) {
  if (/_reg(_mem)?$/.test(kind)) return "reg";
  if (kind.endsWith("_vvvv")) return "vvvv";
  if (/_rm$|_or_mem/.test(kind)) return "rm";
  return kind.endsWith("_opcode") ? "Opcode" : null;
}

export function assertAgreesWithIced(parts, hex, offset) {
  const bytes = hex.split(" ").map((byte) => parseInt(byte, 16) || 0);
  const { instruction, constants } = decodeWithIced(bytes, offset);
  const context = `${hex}: ${gas.format(instruction)}\n${JSON.stringify(parts, null, 1)}`;
  const part = (name) => parts.find((each) => each.name === name);
  const size = (name) => part(name)?.bytes.split(" ").length ?? 0;
  const meanings = [...parts, ...parts.flatMap(({ fields }) => fields)];
  const meaning = (name) => meanings.find((each) => each.name === name)?.meaning ?? "";
  const says = (name, text) => assert(meaning(name).includes(text), `${name}: ${text}? ${context}`);
  const address = (number) => `0x${BigInt.asIntN(64, number).toString(16).padStart(4, "0")}`;

  assert.equal(instruction.length, bytes.length, context);
  assert.equal(parts.map((each) => each.bytes).join(" "), hex, context);
  assert.equal(size("Displacement"), constants.displacementSize, context);
  if (!meaning("Immediate").includes("%")) {
    assert.equal(size("Immediate") + size("Offset"), constants.immediateSize, context);
  }
  const { opCode } = instruction;
  // iced counts a ModRM byte that names no operand as a second byte of the opcode.
  const opcode = opCode.opCode >> (8 * (opCode.opCodeLength - 1));
  const ownOpcode = parseInt(part("Opcode").bytes.slice(-2), 16);

  const fields = new Set();
  for (let operand = 0; operand < instruction.opCount; operand++) {
    const kind = OpKind[instruction.opKind(operand)];
    const field = fieldOf(OpCodeOperandKind[opCode.opKind(operand)]);
    fields.add(field);
    if (OpCodeOperandKind[opCode.opKind(operand)].endsWith("_is4")) {
      says("Immediate", registerName(instruction.opRegister(operand)));
    } else if (kind === "Register" && field) {
      says(field, `${registerName(instruction.opRegister(operand))}, register`);
    } else if (kind.startsWith("NearBranch") && !hex.includes("?")) {
      says("Offset", `The target, at ${address(instruction.nearBranchTarget)},`);
    } else if (kind.startsWith("Immediate") && size("Immediate")) {
      const said = BigInt(/constant (-?\d+)/.exec(meaning("Immediate"))[1]);
      const low = (value) => BigInt.asUintN(8 * size("Immediate"), value);
      assert.equal(low(said), low(instruction.immediate(operand)), context);
    } else if (kind === "Memory" && part("ModRM")) {
      const { memoryBase, memoryIndex, memoryIndexScale, memoryDisplacement } = instruction;
      if (memoryBase === Register.RIP) {
        says("Displacement", hex.includes("?") ? "linker" : `at ${address(memoryDisplacement)},`);
        continue;
      }
      const base = memoryBase === Register.None ? "no base" : `is ${registerName(memoryBase)}`;
      says(part("SIB") ? "base" : "rm", base);
      if (part("Displacement"))
        says("Displacement", `Adds ${BigInt.asIntN(64, memoryDisplacement)} `);
      if (memoryIndex !== Register.None) {
        says("index", registerName(memoryIndex).replace(/%[xyz]mm/, "vector register "));
        says("scale", ` ${memoryIndexScale} times`);
      } else if (part("SIB")) {
        says("index", "no index");
      }
    }
  }
  assert.equal(fields.has("Opcode") ? ownOpcode & ~7 : ownOpcode, opcode, context);
  if (opCode.isGroup && !fields.has("reg")) says("reg", `/${opCode.groupIndex}`);
  if (meaning("vvvv") && !fields.has("vvvv")) says("vvvv", "not used");
  if (instruction.hasOpMask) says("aaa", registerName(instruction.opMask));
  if (instruction.zeroingMasking) says("z", "become 0");
  if (instruction.isBroadcast) says("b", "all lanes");
}
