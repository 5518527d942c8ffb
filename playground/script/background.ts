// A copy of the compiler in a worker, for questions that may take long or never be answered.

import { LANGUAGE_INDEX } from "../../src/output/explorer/script/language.js";
import { say } from "./catalogue.generated.js";
import type { Answers, Voice } from "./core.ts";
import type { Question, Report } from "./protocol.generated.ts";

/** The text of `worker.ts`. It is part of this script, so that it also starts from a file. */
declare const WORKER: string;

export const VOICE: Voice = { locale: LANGUAGE_INDEX, crashed: say.play_crashed() };

const workerAddress = URL.createObjectURL(new Blob([WORKER], { type: "text/javascript" }));

export class Background {
  private worker: Worker | null = null;
  /** Resolves the pending question with `null`. */
  private giveUp: (() => void) | null = null;

  constructor(private readonly module: WebAssembly.Module) {}

  get isBusy() {
    return this.giveUp !== null;
  }

  /** Gives `null` if the question is stopped, or another takes its place. */
  ask<Q extends Question>(question: Q, onProgress?: (report: Report) => void) {
    this.stop();
    const worker = (this.worker ??= new Worker(workerAddress));
    return new Promise<Answers[Q["ask"]] | null>((resolve, reject) => {
      const listening = new AbortController();
      const finish = () => {
        listening.abort();
        this.giveUp = null;
      };
      this.giveUp = () => {
        finish();
        resolve(null);
      };
      const onMessage = ({ data }: MessageEvent) => {
        if (data.progress) return onProgress?.(data.progress);
        finish();
        if (data.answer) resolve(data.answer);
        else reject(new Error(data.refusal));
      };
      worker.addEventListener("message", onMessage, { signal: listening.signal });
      worker.postMessage({ module: this.module, voice: VOICE, question });
    });
  }

  stop() {
    if (!this.giveUp) return;
    this.worker?.terminate();
    this.worker = null;
    this.giveUp();
  }
}
