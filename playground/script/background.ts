// A copy of the compiler in a worker, for questions that may take long or never be answered.

import type { Ask, News, Questions } from "./core.ts";

/** The text of `worker.ts`. It is part of this script, so that it also starts from a file. */
declare const WORKER: string;

const workerAddress = URL.createObjectURL(new Blob([WORKER], { type: "text/javascript" }));

export class Background {
  private worker: Worker | null = null;
  /** Settles the question in hand. */
  private giveUp: (() => void) | null = null;

  constructor(private readonly module: WebAssembly.Module) {}

  get isBusy() {
    return this.giveUp !== null;
  }

  /** Gives `null` if the question is stopped, or another takes its place. */
  ask<A extends Ask>(ask: A, about: Questions[A][0], onNews?: (news: News) => void) {
    this.stop();
    const worker = (this.worker ??= new Worker(workerAddress));
    return new Promise<Questions[A][1] | null>((resolve, reject) => {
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
        if (data.news) return onNews?.(data.news);
        finish();
        if (data.answer) resolve(data.answer);
        else reject(new Error(data.refusal));
      };
      worker.addEventListener("message", onMessage, { signal: listening.signal });
      worker.postMessage({ module: this.module, ask, about });
    });
  }

  stop() {
    if (!this.giveUp) return;
    this.worker?.terminate();
    this.worker = null;
    this.giveUp();
  }
}
