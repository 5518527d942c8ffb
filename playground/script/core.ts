// The compiler, as the page sees it: an instance of its WebAssembly module, which answers the
// questions of `src/playground/protocol.rs`.

import type { Program } from "../../src/output/explorer/script/data.generated.ts";
import type { Checked, Language, OpenedFile, Outline } from "./protocol.generated.ts";
import type { Question, Report } from "./protocol.generated.ts";

export interface Answers {
  languages: Language[];
  open: OpenedFile;
  outline: Outline;
  check: Checked;
  run: Report;
  explore: Program;
  file: Uint8Array<ArrayBuffer>;
}

interface Exports {
  memory: WebAssembly.Memory;
  linbc_locale(index: number): void;
  linbc_question(len: number): number;
  linbc_answer(): void;
}

/** The language that the compiler is to speak. A worker cannot ask the page, and so is told. */
export interface Voice {
  /** Its place among the catalogue's translations. */
  locale: number;
  /** What to say when the compiler itself fails. */
  crashed: string;
}

const [ANSWER, REFUSAL, PROGRESS] = [0, 1, 2];

const decode = (bytes: Uint8Array) => new TextDecoder().decode(bytes);

export class Core {
  private exports: Exports | null = null;
  private receive?: (reply: number, bytes: Uint8Array<ArrayBuffer>) => void;

  constructor(
    readonly module: WebAssembly.Module,
    private readonly voice: Voice,
  ) {}

  /** Throws an error that can be shown, if the compiler has no answer. */
  ask<Q extends Question>(question: Q, onProgress?: (report: Report) => void): Answers[Q["ask"]] {
    const replies = new Map<number, Uint8Array<ArrayBuffer>>();
    this.receive = (reply, bytes) => {
      if (reply === PROGRESS) onProgress?.(JSON.parse(decode(bytes)));
      else replies.set(reply, bytes);
    };
    // Half of a surrogate pair is not text, and JSON would pass it on.
    const whole = (_: string, value: unknown) =>
      typeof value === "string" ? value.toWellFormed() : value;
    this.send(new TextEncoder().encode(JSON.stringify(question, whole)));
    const answer = replies.get(ANSWER);
    if (!answer) throw new Error(decode(replies.get(REFUSAL) ?? new Uint8Array()));
    return (question.ask === "file" ? answer : JSON.parse(decode(answer))) as Answers[Q["ask"]];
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
      throw new Error(this.voice.crashed, { cause });
    }
  }

  private instantiate() {
    const receive = (reply: number, start: number, len: number) => {
      this.receive?.(reply, new Uint8Array(exports.memory.buffer, start >>> 0, len).slice());
    };
    const instance = new WebAssembly.Instance(this.module, { page: { receive } });
    const exports = instance.exports as unknown as Exports;
    exports.linbc_locale(this.voice.locale);
    return exports;
  }
}

export function reasonOf(error: unknown) {
  return error instanceof Error ? error.message : String(error);
}
