// Answers the page's long questions away from its thread. `background.ts` is the other end.

import { Core, reasonOf } from "./core.ts";

/** The least time between two pieces of news, in milliseconds. */
const NEWS_INTERVAL = 100;

let core: Core | undefined;

addEventListener("message", ({ data: { module, ask, about } }) => {
  core ??= new Core(module);
  let lastNews = performance.now();
  try {
    const answer = core.ask(ask, about, (news) => {
      if (performance.now() - lastNews < NEWS_INTERVAL) return;
      lastNews = performance.now();
      postMessage({ news });
    });
    postMessage({ answer });
  } catch (error) {
    postMessage({ refusal: reasonOf(error) });
  }
});
