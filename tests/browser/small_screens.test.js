// The playground on phones, and in a short, wide window.

import assert from "node:assert/strict";
import { test } from "node:test";
import { action, open, outcome, tab } from "./playground.js";
import { PHONE, SHORT_WINDOW, SIDEWAYS_PHONE, SMALL_PHONE } from "./support.js";
import { assertAllInSight, heightOf, tap } from "./support.js";

const CONTROLS = "header button, #bar button, #bar select, #writing .title > *";
const DEVICES = { PHONE, SMALL_PHONE, SIDEWAYS_PHONE, SHORT_WINDOW };

for (const [size, device] of Object.entries(DEVICES)) {
  test(`every control is in sight, and the variables have room: ${size}`, async (t) => {
    const page = await open(t, null, { device });
    const touch = (locator) => (device.hasTouch ? tap(locator) : locator.click());
    await touch(page.locator(".cm-line").first());
    await assertAllInSight(page, ".buttons button");
    for (let count = 0; count < 3; count++) await touch(action(page, "Step"));
    await outcome(page, "After 2 steps");
    await assertAllInSight(page, `${CONTROLS}, .buttons button, .outcome, .cm-line.next`);
    assert((await heightOf(page.locator(".state .scroller"))) >= 90);

    await touch(tab(page, "Passes"));
    await page.locator(".purpose").waitFor();
    await assertAllInSight(page, `${CONTROLS}, #status, .tabs button`);
    assert((await heightOf(page.locator(".purpose + .scroller"))) >= 60);
  });
}

test("a phone's dialogs fit its width", async (t) => {
  const page = await open(t, { language: "lpis", text: "printi(1);" }, { device: PHONE });
  for (const name of ["Download", "Open"]) {
    await tap(page.getByRole("button", { name }));
    await assertAllInSight(page, "dialog button");
    await tap(page.getByRole("button", { name: "Close" }));
  }
});

test("with the keyboard up, Run is still in sight", async (t) => {
  const page = await open(t, null, { device: SMALL_PHONE });
  await tap(page.locator(".cm-line").first());
  await page.setViewportSize({ width: 320, height: 280 });
  await assertAllInSight(page, "#writing .title > *");
  assert((await heightOf(page.locator(".editor"))) >= 120);
  await tap(page.getByRole("button", { name: "Run" }));
  await outcome(page, "Ended");
});
