// Generated from data.rs by `LINBC_UPDATE=1 cargo test --test suite typescript`.

export type Block = { name: string, params: string,
/**
 * Each instruction's source line and text.
 */
insts: Array<[number, string]>, successors: Array<number>, };

export type Code = { listing: Array<ListingRow>, frame: Frame, };

/**
 * A function has no code if the object has none for it.
 */
export type CodeByLevel = { O0: Code | null, O2: Code | null, };

export type Frame = { size: number, hasPointer: boolean, slots: Array<FrameSlot>, registers: Array<RegisterVariable>, };

export type FrameSlot = { name: string,
/**
 * Its CSS class.
 */
kind: string, line: number,
/**
 * Its lowest address, counted from the caller's `%rsp`.
 */
offset: number, size: number, };

export type Func = { name: string, line: number, isSpecialised: boolean,
/**
 * The front end's IR, then the IR after each pass that changed it.
 */
stages: Array<Stage>,
/**
 * How many stages before the last were left out, to limit the size of the page.
 */
omitted: number, code: CodeByLevel, };

export type Level = "O0" | "O2";

/**
 * A source line, an offset in `.text`, the bytes in hexadecimal, and the text. A label has no bytes.
 */
export type ListingRow = [number, number, string, string];

/**
 * A part of the key to the IR's notation.
 */
export type NotationPart = { title: string,
/**
 * Each example, and what it means.
 */
rows: Array<[string, string]>, };

export type Program = { file: string,
/**
 * The level that the page opens on.
 */
level: Level, vocabulary: Vocabulary, notation: Array<NotationPart>, lines: Array<string>, functions: Array<Func>, };

/**
 * A variable that stays in one register throughout its function.
 */
export type RegisterVariable = { name: string, register: string, line: number, };

export type Stage = { pass: string, purpose: string, heading: string, blocks: Array<Block>, };

/**
 * The words of a language that get a colour.
 */
export type Vocabulary = { keywords: Array<string>,
/**
 * What opens a comment. Only C's kind goes past its line.
 */
comments: Array<string>, ignoresCase: boolean, };
