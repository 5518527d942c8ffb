// Generated from src/playground/protocol.rs by `LINBC_UPDATE=1 cargo test --test suite typescript`.

export type Call = { name: string, line: number, variables: Array<Variable>, };

export type Checked = { isValid: boolean, messages: Array<Message>, entries: Array<Entry>,
/**
 * Another language, in which the text has no errors.
 */
otherLanguage: string | null, };

/**
 * A function that a run may start in, with the parameters that it needs.
 */
export type Entry = { name: string, parameters: Array<Parameter>, };

export type Language = {
/**
 * Its usual suffix.
 */
id: string, name: string, suffixes: Array<string>, vocabulary: Vocabulary, jumpsByNumber: boolean,
/**
 * Whether a program reads input. If not, it is a function that takes arguments.
 */
readsInput: boolean, isCompiled: boolean, hasStackMachine: boolean, };

export type Message = { severity: "error" | "warning" | "note", text: string,
/**
 * Missing for a message about the whole file.
 */
place: Place | null,
/**
 * Further lines: a related place, and how to fix it.
 */
details: Array<string>, };

export type OpenedFile = { name: string,
/**
 * Missing if neither the suffix nor the text tells it.
 */
language: string | null, text: string, };

export type Outcome = { "kind": "paused" } | { "kind": "exited", status: number, } | { "kind": "returned", result: number, arrays: Array<Array<number>>, } | { "kind": "failed", message: string, } | { "kind": "endless", message: string, };

/**
 * Where the commands and jumps are, in a language that jumps by number.
 */
export type Outline = {
/**
 * The line of each command.
 */
commands: Array<number>,
/**
 * The numbers in jumps, including jumps that are commented out.
 */
targets: Array<Target>, };

export type Parameter = { name: string, isArray: boolean, };

/**
 * Lines and columns count from 1, and a column counts characters.
 */
export type Place = { line: number, column: number, endLine: number, endColumn: number, };

export type Question = { "ask": "languages" } | { "ask": "open", name: string, bytes: Array<number>, } | { "ask": "outline", language: string, text: string, } | { "ask": "check", work: Work, } | { "ask": "run", work: Work, until: number | null, } | { "ask": "explore", work: Work, } | { "ask": "file", work: Work, kind: string, optimise: boolean, };

/**
 * Where a run stands. A long run also sends one now and then as it goes.
 */
export type Report = { outcome: Outcome, steps: number,
/**
 * The line that runs next, or that ended the run.
 */
line: number, output: string, isOutputCut: boolean, warnings: Array<Message>,
/**
 * The last few steps, if the run was asked to pause.
 */
recent: Array<Step>, state: RunState, };

export type RunState = {
/**
 * The running function, then its caller, and so on.
 */
calls: Array<Call>,
/**
 * How many outer calls are left out.
 */
moreCalls: number, globals: Array<Variable>, stack: Stack | null, };

/**
 * The stack machine's stack.
 */
export type Stack = { len: number, fp: number,
/**
 * The last cells, with the top one last.
 */
top: Array<string>, };

export type Step = { line: number,
/**
 * How many calls were open, besides the first.
 */
depth: number, summary: string,
/**
 * The variables, elements or cells that it set.
 */
changed: Array<string>, };

export type Target = { line: number,
/**
 * Where its digits start and end, in UTF-16 units from 0, as the editor counts.
 */
columns: [number, number], };

/**
 * A value is missing if it was never set. Of an array, only the first elements are given.
 */
export type Variable = { name: string, value: number | null, } | { name: string, len: number, first: Array<number | null>, };

/**
 * The words of a language that get a colour.
 */
export type Vocabulary = { keywords: Array<string>,
/**
 * What opens a comment. Only C's kind goes past its line.
 */
comments: Array<string>, ignoresCase: boolean, };

/**
 * A program, with all that it takes to compile it and to run it.
 */
export type Work = {
/**
 * The file's name without its suffix.
 */
name: string,
/**
 * A suffix of the language.
 */
language: string, text: string, strict: boolean,
/**
 * The function to start in, where the language has a choice.
 */
entry: string, arguments: Array<string>, input: string, };
