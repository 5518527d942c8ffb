// Answers the page's long questions away from its thread. `background.ts` is the other end.

import { Core, reasonOf } from "./core.ts";

/** The least time between two reports of progress, in milliseconds. */
const PROGRESS_INTERVAL = 100;

let core: Core | undefined;

addEventListener("message", ({ data: { module, voice, question } }) => {
  core ??= new Core(module, voice);
  let lastReport = performance.now();
  try {
    const answer = core.ask(question, (progress) => {
      if (performance.now() - lastReport < PROGRESS_INTERVAL) return;
      lastReport = performance.now();
      postMessage({ progress });
    });
    postMessage({ answer });
  } catch (error) {
    postMessage({ refusal: reasonOf(error) });
  }
});
