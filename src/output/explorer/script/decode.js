// Splits an x86-64 instruction into its parts:
//
//     legacy prefixes | REX, VEX or EVEX | opcode | ModRM | SIB | displacement | immediate
//
// The instruction's length is known, so the immediate is whatever is left at the end. The tables
// follow the opcode maps of Intel's Software Developer's Manual, volume 2, appendix A.

/**
 * Consecutive bits, from the highest down, by their names in the manual.
 * @typedef {Record<string, {value: number, width: number}>} Bits
 */

/**
 * @typedef {object} Part
 * @property {"Prefix" | "REX" | "VEX" | "EVEX" | "Opcode" | "ModRM" | "SIB" | "Displacement"
 *   | "Immediate" | "Offset"} name An offset is the distance that a jump or a call goes.
 * @property {string[]} bytes In hexadecimal, or `??` where the linker fills them in.
 * @property {Bits} bits
 */

/**
 * @typedef {object} Instruction
 * @property {Part[]} parts
 * @property {Bits} bits Those of all the parts.
 * @property {boolean} isVex Whether it has a VEX or an EVEX prefix.
 * @property {number} map Which table has the opcode: 0 for one byte, then `0f`, `0f 38` and `0f 3a`.
 * @property {number} opcode Its last byte.
 */

/**
 * Reads a list of bytes and ranges of bytes, such as `63 80-8f`.
 * @param {string} list
 */
export function opcodeSet(list) {
  const ranges = list.split(" ").map((range) => range.split("-").map((hex) => parseInt(hex, 16)));
  /** @param {number} byte */
  return (byte) => ranges.some(([low, high = low]) => byte >= low && byte <= high);
}

const isLegacyPrefix = opcodeSet("26 2e 36 3e 64-67 f0 f2 f3");
const hasModrmInMap0 = opcodeSet(
  "00-03 08-0b 10-13 18-1b 20-23 28-2b 30-33 38-3b 63 69 6b 80-8f c0 c1 c6 c7 d0-d3 d8-df f6 f7 fe ff",
);
const lacksModrmInMap1 = opcodeSet("05-09 0b 0e 30-37 77 80-8f a0-a2 a8-aa c8-cf");
const isRelativeInMap0 = opcodeSet("70-7f e0-e3 e8 e9 eb");
const isRelativeInMap1 = opcodeSet("80-8f");

/**
 * The prefixes that extend the registers, by their first byte. A layout gives each field's name and
 * width, and `_` stands for bits that are fixed.
 * @type {Record<string, [Part["name"], number, string] | undefined>}
 */
const VECTOR_PREFIXES = {
  c5: ["VEX", 2, "_:8 R:1 vvvv:4 L:1 pp:2"],
  c4: ["VEX", 3, "_:8 R:1 X:1 B:1 map:5 W:1 vvvv:4 L:1 pp:2"],
  62: ["EVEX", 4, "_:8 R:1 X:1 B:1 R':1 _:1 map:3 W:1 vvvv:4 _:1 pp:2 z:1 L:2 b:1 V':1 aaa:3"],
};

/** @param {string[]} bytes @param {string} layout */
function splitBits(bytes, layout) {
  /** @type {Bits} */
  const bits = {};
  let [whole, left] = [parseInt(bytes.join(""), 16), 8 * bytes.length];
  for (const [name, size] of layout.split(" ").map((field) => field.split(":"))) {
    const width = Number(size);
    left -= width;
    if (name !== "_") bits[name] = { value: Math.floor(whole / 2 ** left), width };
    whole %= 2 ** left;
  }
  return bits;
}

/** @param {Bits} bits Those of the ModRM and SIB bytes. */
function displacementSize({ mod, rm, base }) {
  if (mod.value === 0) return (base ?? rm).value === 5 ? 4 : 0;
  return mod.value === 1 ? 1 : 4;
}

/**
 * @param {string} hex One instruction, with spaces between its bytes.
 * @returns {Instruction}
 */
export function decode(hex) {
  const rest = hex.split(" ");
  /** @type {Part[]} */
  const parts = [];
  /** @type {Bits} */
  const bits = {};
  /** @param {Part["name"]} name @param {number} length @param {string} [layout] */
  function take(name, length, layout) {
    const bytes = rest.splice(0, length);
    if (!bytes.length) return;
    const own = layout ? splitBits(bytes, layout) : {};
    parts.push({ name, bytes, bits: own });
    Object.assign(bits, own);
  }

  while (isLegacyPrefix(parseInt(rest[0], 16))) take("Prefix", 1);
  const vectorPrefix = VECTOR_PREFIXES[rest[0]];
  if (vectorPrefix) take(...vectorPrefix);
  else if (rest[0]?.startsWith("4")) take("REX", 1, "_:4 W:1 R:1 X:1 B:1");

  // VEX and EVEX hold the number of the map. Without them, escape bytes choose it.
  const escaped = rest[0] === "0f" ? ({ 38: 2, "3a": 3 }[rest[1]] ?? 1) : 0;
  const map = vectorPrefix ? (bits.map?.value ?? 1) : escaped;
  const escapes = vectorPrefix ? 0 : Math.min(map, 2);
  const opcode = parseInt(rest[escapes], 16);
  take("Opcode", escapes + 1);

  if (map === 0 ? hasModrmInMap0(opcode) : map > 1 || !lacksModrmInMap1(opcode)) {
    take("ModRM", 1, "mod:2 reg:3 rm:3");
    if (bits.mod.value !== 3) {
      if (bits.rm.value === 4) take("SIB", 1, "scale:2 index:3 base:3");
      take("Displacement", displacementSize(bits));
    }
  }
  const isRelative = map === 0 ? isRelativeInMap0(opcode) : map === 1 && isRelativeInMap1(opcode);
  take(isRelative ? "Offset" : "Immediate", rest.length);
  return { parts, bits, isVex: Boolean(vectorPrefix), map, opcode };
}
