// The compiler, as the page sees it: the questions that `src/playground` answers, and an instance
// of its WebAssembly module to ask.

import type { Level, Program } from "../../src/output/explorer/script/data.js";
import type { Vocabulary } from "../../src/output/explorer/script/syntax.js";

export interface Language {
  id: string;
  name: string;
  suffixes: string[];
  vocabulary: Vocabulary;
  jumpsByNumber: boolean;
  /** Whether a program reads input. If not, it is a function that takes arguments. */
  readsInput: boolean;
  isCompiled: boolean;
  hasStackMachine: boolean;
}

/** A program, with all that it takes to compile it and to run it. */
export interface Work {
  /** The file's stem. */
  name: string;
  language: string;
  text: string;
  strict: boolean;
  entry: string;
  arguments: string[];
  input: string;
}

/** Lines and columns count from 1, and a column counts characters. Some messages have no place. */
export interface Message {
  severity: "error" | "warning" | "note";
  message: string;
  help?: string | null;
  line?: number;
  column?: number;
  end_line?: number;
  end_column?: number;
  related?: Message[];
}

export interface Entry {
  name: string;
  parameters: { name: string; isArray: boolean }[];
}

export interface Verdict {
  isSound: boolean;
  messages: Message[];
  entries: Entry[];
  /** Another language, in which the text is sound. */
  seems?: string | null;
}

/** A numbered command. Each target is a run of columns, from 0, that holds a command's number. */
export interface Command {
  line: number;
  targets: [number, number][];
}

/** `null` was never set. */
export type Variable =
  { name: string; value: number | null } | { name: string; len: number; first: (number | null)[] };

export interface RunState {
  calls: { name: string; line: number; variables: Variable[] }[];
  moreCalls: number;
  globals: Variable[];
  stack: { len: number; fp: number; top: string[] } | null;
}

export interface Step {
  line: number;
  depth: number;
  summary: string;
  changed: string[];
}

export interface News {
  steps: number;
  line: number;
  output: string;
  isOutputCut: boolean;
}

export interface Report extends News {
  outcome: "paused" | "ended" | "failed" | "endless";
  message: string;
  recent: Step[];
  state: RunState;
  /** A function's result, then each of its arrays. */
  result?: string;
  /** The exit status of main statements. */
  status?: number;
}

export interface Questions {
  languages: [object, Language[]];
  outline: [Pick<Work, "language" | "text">, Command[]];
  check: [Work, Verdict];
  run: [Work & { until: number | null }, Report];
  explore: [Work, Program];
  file: [Work & { kind: string; level: Level }, Uint8Array<ArrayBuffer>];
}

export type Ask = keyof Questions;

interface Exports {
  memory: WebAssembly.Memory;
  linbc_question(len: number): number;
  linbc_answer(): void;
}

const [ANSWER, REFUSAL, NEWS] = [0, 1, 2];

const decode = (bytes: Uint8Array) => new TextDecoder().decode(bytes);

export class Core {
  private exports: Exports | null = null;
  private receive?: (reply: number, bytes: Uint8Array<ArrayBuffer>) => void;

  constructor(readonly module: WebAssembly.Module) {}

  /** Throws an error that can be shown, if the compiler has no answer. */
  ask<A extends Ask>(
    ask: A,
    about: Questions[A][0],
    onNews?: (news: News) => void,
  ): Questions[A][1] {
    const replies = new Map<number, Uint8Array<ArrayBuffer>>();
    this.receive = (reply, bytes) => {
      if (reply === NEWS) onNews?.(JSON.parse(decode(bytes)));
      else replies.set(reply, bytes);
    };
    // Half of a surrogate pair is not text, and JSON would pass it on.
    const whole = (_: string, value: unknown) =>
      typeof value === "string" ? value.toWellFormed() : value;
    this.send(new TextEncoder().encode(JSON.stringify({ ...about, ask }, whole)));
    const answer = replies.get(ANSWER);
    if (!answer) throw new Error(decode(replies.get(REFUSAL) ?? new Uint8Array()));
    return ask === "file" ? answer : JSON.parse(decode(answer));
  }

  private send(question: Uint8Array) {
    try {
      const exports = (this.exports ??= this.instantiate());
      const start = exports.linbc_question(question.length) >>> 0;
      new Uint8Array(exports.memory.buffer, start, question.length).set(question);
      exports.linbc_answer();
    } catch (cause) {
      // It stopped half way, so its memory cannot be trusted.
      this.exports = null;
      throw new Error("the compiler ran out of memory, or has a bug", { cause });
    }
  }

  private instantiate() {
    const receive = (reply: number, start: number, len: number) => {
      this.receive?.(reply, new Uint8Array(exports.memory.buffer, start >>> 0, len).slice());
    };
    const instance = new WebAssembly.Instance(this.module, { page: { receive } });
    const exports = instance.exports as unknown as Exports;
    return exports;
  }
}

export function reasonOf(error: unknown) {
  return error instanceof Error ? error.message : String(error);
}
