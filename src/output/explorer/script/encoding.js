// Says what each part of an instruction's bytes means.
//
// The bits give a register's number. Whether that is %eax, %rax or %xmm0 depends on the opcode, so
// the name is looked up among the operands of the instruction's AT&T text.

import { say } from "./catalogue.generated.js";
import { decode, opcodeSet } from "./decode.js";

/** @import {Instruction, Part} from "./decode.js" */

/**
 * @typedef {object} Explanation
 * @property {string} name
 * @property {string} bytes
 * @property {string} meaning
 * @property {{name: string, bits: string, meaning: string}[]} fields
 */

/** @type {Record<string, string | undefined>} */
const LEGACY_PREFIXES = {
  66: say.encoding_prefix_66(),
  67: say.encoding_prefix_67(),
  f0: say.encoding_prefix_lock(),
  f2: say.encoding_prefix_repne(),
  f3: say.encoding_prefix_rep(),
  "3e": say.encoding_prefix_notrack(),
  64: say.encoding_prefix_fs(),
  65: say.encoding_prefix_gs(),
};
const MAP_NAMES = ["", "0f", "0f 38", "0f 3a"];
const CONDITIONS = "o no b ae e ne be a s ns p np l ge le g".split(" ");
const REGISTER_STEMS = "a c d b sp bp si di".split(" ");
const HIGH_BYTES = ["%ah", "%ch", "%dh", "%bh"];

/**
 * Makes a test of instructions, from the opcodes that pass it in each map.
 * @param {string[]} lists
 */
function inMaps(...lists) {
  const sets = lists.map(opcodeSet);
  /** @param {Instruction} instruction */
  return ({ map, opcode }) => sets[map]?.(opcode) ?? false;
}

const extendsLegacyOpcode = inMaps(
  "80-83 8f c0 c1 c6 c7 d0-d3 d8-df f6 f7 fe ff",
  "00 01 0d 18-1f 71-73 90-9f ae ba c7",
);
const extendsVexOpcode = inMaps("", "71-73 ae", "c6 c7 f3");
const hasRegisterInOpcode = inMaps("50-5f 91-97 b0-bf", "c8-cf");
const hasCondition = inMaps("70-7f", "40-4f 80-9f");
const hasVectorIndex = inMaps("", "", "90-93 a0-a3 c6 c7");
/** Those whose first operand, in AT&T's order, is in the `reg` field. */
const hasRegFirst = inMaps(
  "00 01 08 09 10 11 18 19 20 21 28 29 30 31 38 39 84-89 8c",
  "11 29 7e 7f a3-a5 ab-ad b0 b1 b3 bb c0 c1 d6",
  "63 8a 8b",
  "14-17 19 1b 1d 39 3b",
);
/** With the prefix f3, these narrow the elements of a vector, and have `reg` first too. */
const mayNarrow = inMaps("", "", "10-15 20-25 30-35");

/** @param {string} name A register of any kind and width. */
function registerNumber(name) {
  const digits = /\d+/.exec(name);
  if (digits) return Number(digits[0]);
  if (HIGH_BYTES.includes(name)) return 4 + HIGH_BYTES.indexOf(name);
  return REGISTER_STEMS.findIndex((stem) => new RegExp(`^%[er]?${stem}[xl]?$`).test(name));
}

/** @param {number} number */
function addressRegister(number) {
  return number < 8 ? `%r${REGISTER_STEMS[number].padEnd(2, "x")}` : `%r${number}`;
}

/** @param {number | bigint} offset */
export function offsetText(offset) {
  return offset.toString(16).padStart(4, "0");
}

/** @param {string[]} bytes The lowest first. */
function littleEndian(bytes, isSigned = true) {
  const unsigned = BigInt(`0x${bytes.toReversed().join("")}`);
  return isSigned ? BigInt.asIntN(8 * bytes.length, unsigned) : unsigned;
}

/** @param {string[]} bytes */
function howStored(bytes, isSigned = true) {
  return say.encoding_size({ count: bytes.length, negative: littleEndian(bytes, isSigned) < 0 });
}

class Explainer {
  /** @param {string} hex @param {string} text @param {number} offset */
  constructor(hex, text, offset) {
    this.instruction = decode(hex);
    this.text = text;
    /** The offset of the next instruction. */
    this.next = offset + hex.split(" ").length;
    const plain = text.replace(/^(?:(?:rep\w*|lock|notrack|[c-gs]s|data16) +)*|\{.*?\}|\*/g, "");
    const [, mnemonic = "", operands = ""] = /(\S+) *(.*)/.exec(plain) ?? [];
    this.mnemonic = mnemonic;
    const listed = operands.split(/,(?![^(]*\))/).map((operand) => operand.trim());
    /** The operands in registers or in memory. */
    this.operands = listed.filter((operand) => operand && !operand.startsWith("$"));
    const { isVex } = this.instruction;
    this.extendsOpcode = (isVex ? extendsVexOpcode : extendsLegacyOpcode)(this.instruction);
    this.isEvex = "aaa" in this.instruction.bits;
  }

  /** @param {string} name */
  field(name) {
    return this.instruction.bits[name]?.value;
  }

  /**
   * Whether a bit that extends a register's number is on. VEX and EVEX store them inverted.
   * @param {string} name
   */
  isOn(name) {
    return this.field(name) === (this.instruction.isVex ? 0 : 1);
  }

  /** @param {string} field @param {string} plus8 @param {string} plus16 */
  number(field, plus8, plus16 = "") {
    return this.field(field) + 8 * Number(this.isOn(plus8)) + 16 * Number(this.isOn(plus16));
  }

  /**
   * The operand that is the register with a number. Where two are, `place` tells which.
   * @param {number} number
   * @param {number} place The index of the likelier operand, which may count from the end.
   */
  register(number, place) {
    // There are only 8 mask registers, so the bits that add to their numbers are ignored.
    /** @param {string} operand */
    const matches = (operand) =>
      /^%\w+$/.test(operand) &&
      registerNumber(operand) === (operand[1] === "k" ? number % 8 : number);
    const name = [this.operands.at(place) ?? "", ...this.operands].find(matches);
    return name
      ? say.field_register({ name, number: registerNumber(name) })
      : say.field_operation();
  }

  get isRegFirst() {
    const { instruction } = this;
    const hasF3 = this.field("pp") === 2 || instruction.parts[0].bytes[0] === "f3";
    if (hasF3 && instruction.map === 1 && instruction.opcode === 0x7e) return false;
    return hasRegFirst(instruction) || (hasF3 && mayNarrow(instruction));
  }

  /** `setcc` has no operand in `reg` either, but ignores it. */
  get usesRegAsOpcode() {
    return this.extendsOpcode && !this.mnemonic.startsWith("set");
  }

  get isRipRelative() {
    return this.field("mod") === 0 && this.field("rm") === 5;
  }

  get isVectorIndexed() {
    return this.instruction.isVex && hasVectorIndex(this.instruction);
  }

  /** @param {string} name */
  fieldMeaning(name) {
    const value = this.field(name);
    const adds = (/** @type {number} */ amount, /** @type {string} */ field) =>
      this.isOn(name) ? say.field_adds({ amount, field }) : say.field_adds_nothing();
    switch (name) {
      case "W":
        if (this.instruction.isVex) return say.field_operation_or_width();
        return value ? say.field_wide() : say.field_usual_width();
      case "R":
        return adds(8, "reg");
      case "R'":
        return adds(16, "reg");
      case "X":
        return this.isEvex && this.field("mod") === 3 ? adds(16, "rm") : adds(8, "index");
      case "B":
        if (this.field("mod") === undefined) return adds(8, "opcode");
        return adds(8, this.field("base") === undefined ? "rm" : "base");
      case "V'":
        return adds(16, this.isVectorIndexed ? "index" : "vvvv");
      case "map":
        return say.field_table({ table: MAP_NAMES[value] ?? value });
      case "pp":
        return value
          ? say.field_prefix({ prefix: ["66", "f3", "f2"][value - 1] })
          : say.field_no_prefix();
      case "vvvv":
        return this.extraRegister();
      case "L":
        if (this.field("b") && this.field("mod") === 3) return say.field_rounding();
        return /%[xyz]mm/.test(this.text)
          ? say.field_vector_width({ bits: 128 << value })
          : say.field_operation();
      case "aaa":
        return value ? say.field_mask({ number: value }) : say.field_no_mask();
      case "z":
        return value ? say.field_zeroing() : say.field_merging();
      case "b":
        if (!value) return say.field_no_broadcast();
        return this.field("mod") === 3 ? say.field_no_exceptions() : say.field_broadcast();
      default:
        return this.operandMeaning(name);
    }
  }

  extraRegister() {
    if (this.operands.length <= (this.extendsOpcode ? 1 : 2)) return say.field_unused();
    return this.register(
      15 - this.field("vvvv") + 16 * Number(this.isOn("V'")),
      this.extendsOpcode ? -1 : -2,
    );
  }

  /** @param {string} name A field of the ModRM or the SIB byte. */
  operandMeaning(name) {
    const [value, mod] = [this.field(name), this.field("mod")];
    switch (name) {
      case "mod":
        if (mod === 3) return say.field_rm_register();
        return mod ? say.field_rm_displaced({ size: mod === 1 ? 1 : 4 }) : say.field_rm_memory();
      case "reg":
        if (this.usesRegAsOpcode) return say.field_rest_of_opcode({ digit: value });
        if (this.extendsOpcode) return say.field_unused();
        return this.register(this.number("reg", "R", "R'"), this.isRegFirst ? -2 : -1);
      case "rm":
        if (mod === 3) {
          const number = this.number("rm", "B", this.isEvex ? "X" : "");
          const isLast = this.extendsOpcode ? !this.instruction.isVex : this.isRegFirst;
          return this.register(number, isLast ? -1 : 0);
        }
        if (value === 4) return say.field_sib_follows();
        if (this.isRipRelative) return say.field_rip();
        return say.field_base({ register: addressRegister(this.number("rm", "B")) });
      case "scale":
        return say.field_scale({ scale: 2 ** value });
      case "index": {
        const number = this.number("index", "X", this.isVectorIndexed ? "V'" : "");
        if (this.isVectorIndexed) return say.field_vector_index({ number });
        return number === 4
          ? say.field_no_index()
          : say.field_index({ register: addressRegister(number) });
      }
      default:
        if (mod === 0 && value === 5) return say.field_no_base();
        return say.field_base({ register: addressRegister(this.number("base", "B")) });
    }
  }

  opcodeMeaning() {
    const { instruction, mnemonic } = this;
    const { opcode, map, isVex } = instruction;
    const sentences = [say.encoding_opcode({ mnemonic })];
    if (this.usesRegAsOpcode) sentences.push(say.encoding_opcode_in_reg());
    /** @param {number} low */
    const sum = (low) => `${(opcode - low).toString(16)} + ${low.toString(16)}`;
    if (map && !isVex) sentences.push(say.encoding_opcode_table({ escape: MAP_NAMES[map] }));
    if (!isVex && hasRegisterInOpcode(instruction)) {
      const register = this.register((opcode & 7) + 8 * Number(this.isOn("B")), -1);
      sentences.push(say.encoding_opcode_register({ sum: sum(opcode & 7), register }));
    }
    if (!isVex && hasCondition(instruction)) {
      sentences.push(
        say.encoding_opcode_condition({
          sum: sum(opcode & 15),
          condition: CONDITIONS[opcode & 15],
        }),
      );
    }
    return sentences.join(" ");
  }

  /** @param {string[]} bytes */
  distanceMeaning(bytes) {
    const next = `0x${offsetText(this.next)}`;
    if (bytes.includes("??")) return say.encoding_linker_distance({ next });
    const distance = littleEndian(bytes);
    const target = `0x${offsetText(BigInt(this.next) + distance)}`;
    const hex = `0x${littleEndian(bytes, false).toString(16)}`;
    return `${say.encoding_distance({ target, next, distance, hex })} ${howStored(bytes)}`;
  }

  /** @param {string[]} bytes */
  displacementMeaning(bytes) {
    if (this.isRipRelative) return this.distanceMeaning(bytes);
    const stored = littleEndian(bytes);
    const written = /(-?)(0x[\da-f]+|\d+)\(/i.exec(this.text);
    if (!this.isEvex || bytes.length > 1 || !stored || !written) {
      return `${say.encoding_displacement({ value: stored })} ${howStored(bytes)}`;
    }
    const whole = BigInt(written[2]) * (written[1] ? -1n : 1n);
    return say.encoding_scaled_displacement({ value: whole, count: stored, size: whole / stored });
  }

  /** @param {Part} part */
  partMeaning({ name, bytes }) {
    const { map } = this.instruction;
    switch (name) {
      case "Prefix": {
        const isOpcode = map > 0 && /66|f2|f3/.test(bytes[0]) && !/^\w+w$/.test(this.mnemonic);
        if (isOpcode && !this.mnemonic.startsWith("nop")) return say.encoding_prefix_in_opcode();
        return LEGACY_PREFIXES[bytes[0]] ?? say.encoding_prefix_segment();
      }
      case "REX":
        return bytes[0] === "40" ? say.encoding_rex_alone() : say.encoding_rex();
      case "VEX":
      case "EVEX":
        return say.encoding_vex({ byte: bytes[0] });
      case "Opcode":
        return this.opcodeMeaning();
      case "ModRM":
        return say.encoding_modrm();
      case "SIB":
        return say.encoding_sib();
      case "Displacement":
        return this.displacementMeaning(bytes);
      case "Offset":
        return this.distanceMeaning(bytes);
      case "Immediate": {
        if (this.operands.length === 4)
          return say.encoding_immediate_register({ register: this.operands[0] });
        // A vector instruction's byte is a pattern of bits or a count, and has no sign.
        const isSigned = map === 0;
        return `${say.encoding_immediate({ value: littleEndian(bytes, isSigned) })} ${howStored(bytes, isSigned)}`;
      }
    }
  }
}

/**
 * @param {string} hex The bytes of one row of a listing.
 * @param {string} text
 * @param {number} offset
 * @returns {Explanation[]}
 */
export function explainBytes(hex, text, offset) {
  /** @param {string} name @param {string} meaning */
  const whole = (name, meaning) => [{ name, bytes: hex, meaning, fields: [] }];
  if (text.startsWith("#")) return whole("Padding", say.encoding_padding());
  if (text.startsWith(".long")) {
    const bytes = hex.split(" ");
    const value = littleEndian(bytes);
    const meaning = /^\.long +-?\d+$/.test(text)
      ? say.encoding_table_element({ value })
      : say.encoding_jump_table({ value });
    return whole("Data", `${meaning} ${howStored(bytes)}`);
  }
  const explainer = new Explainer(hex, text, offset);
  return explainer.instruction.parts.map((part) => ({
    name: part.name,
    bytes: part.bytes.join(" "),
    meaning: explainer.partMeaning(part),
    fields: Object.entries(part.bits).map(([name, { value, width }]) => ({
      name,
      bits: value.toString(2).padStart(width, "0"),
      meaning: explainer.fieldMeaning(name),
    })),
  }));
}
