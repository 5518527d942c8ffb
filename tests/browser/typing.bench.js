// Measures the time from a key to the frame that shows its message, on programs of 500 lines. The
// peer is a plain text area with the same text, which does nothing but show the key.

import { launch, linkTo, serve } from "./support.js";

const KEYS = 60;
/** Milliseconds for the page to store itself for use offline, as it does while a user reads it. */
const SETTLING = 2000;
const repeated = (count, text) => Array.from({ length: count }, (_, n) => text(n)).join("");
const PROGRAMS = {
  lpis: repeated(
    100,
    (n) => `# int f${n}(int a) {\nint b = a * ${n};\nif (b > 9) b--;\nreturn b;\n}\n`,
  ),
  linb: repeated(250, (n) => `v1 <= p1 + $${n}\nif v1 ${499 - 2 * n}\n`),
  vm: repeated(100, (n) => `a${n}:\nPUSHI ${n}\nDUP 1\nWRITEI\nJZ a${n}\n`),
};

/** Types a stray character and takes it away in turn. Gives each key's milliseconds, sorted. */
async function latencies(page, field, hasMessages) {
  await page.locator(field).click();
  await page.keyboard.press("Control+Home");
  await page.waitForTimeout(SETTLING);
  await page.evaluate(() => {
    addEventListener(
      "keydown",
      ({ timeStamp }) => {
        window.shown = new Promise((resolve) => {
          requestAnimationFrame(() => {
            const errors = document.querySelectorAll(".message.error").length;
            // A task that a frame's callback starts runs once that frame has been laid out and painted.
            setTimeout(() => resolve([performance.now() - timeStamp, errors]));
          });
        });
      },
      true,
    );
  });
  const times = [];
  for (let key = 0; key < KEYS; key++) {
    await page.keyboard.press(key % 2 ? "Backspace" : "@");
    const [time, errors] = await page.evaluate(() => window.shown);
    if (hasMessages && Boolean(errors) === Boolean(key % 2))
      throw new Error("the frame was too early");
    times.push(time);
    await page.waitForTimeout(37);
  }
  return times.sort((a, b) => a - b);
}

const [browser, site] = await Promise.all([launch(), serve()]);
console.log(
  "| Program | Median | Slowest | Text area, median | Ratio |\n| --- |" + " ---: |".repeat(4),
);
for (const [language, text] of Object.entries(PROGRAMS)) {
  const page = await browser.newPage();
  await page.goto(site.url + linkTo({ language, text }));
  await page.locator(".run").waitFor();
  const own = await latencies(page, ".cm-line >> nth=0", true);
  await page.goto("about:blank");
  await page.setContent(`<textarea rows=30 cols=60 spellcheck=false>${text}</textarea>`);
  const peer = await latencies(page, "textarea", false);
  const times = [own[KEYS / 2], own.at(-1), peer[KEYS / 2]].map((time) => `${time.toFixed(0)} ms`);
  console.log(
    `| ${language} | ${times.join(" | ")} | ${(own[KEYS / 2] / peer[KEYS / 2]).toFixed(1)} |`,
  );
  await page.close();
}
await browser.close();
site.close();
