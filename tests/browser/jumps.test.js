// Editing a program that jumps by number, with real keys. `core/jumps.test.js` has random edits.

import assert from "node:assert/strict";
import { test } from "node:test";
import { FACTORIAL, clickLine, open, run, source } from "./playground.js";
import { press, texts } from "./support.js";

const [NEW, TARGET] = ["v2 <= $0 + $0", "v1 <= v1 * p1"];
const openFactorial = (t) => open(t, { language: "linb", text: FACTORIAL, arguments: ["5"] });
const jumps = async (page) => (await source(page)).match(/^(\/\/ )?if.*/gm);
const notice = async (page) => (await texts(page.locator(".jump-notice"))).join();

async function goTo(page, line, key) {
  await clickLine(page, line);
  await press(page, key);
}

test("a command typed at the start of a jump's or a target's line", async (t) => {
  const page = await openFactorial(t);
  assert.deepEqual(await texts(page.locator(".destination")), [`↓ ${TARGET}`, `↑ ${TARGET}`]);
  for (const line of [2, 5]) {
    await goTo(page, line, "Home");
    await page.keyboard.type(`${NEW}\n`);
  }
  assert.deepEqual(await jumps(page), ["if p1 6", "if p1 6"]);
  assert.equal(await notice(page), "Jumps renumbered: 4 to 6 on line 3, 4 to 6 on line 8.OK");
  assert.deepEqual(await texts(page.locator(".was")), ["was 4", "was 4"]);
  assert.deepEqual(await texts(page.locator(".commands .target")), ["6"]);
  assert.equal(await run(page), "Result: 120");
  await page.getByRole("button", { name: "OK" }).click();
  assert.equal(await page.locator(".was, .jump-notice").count(), 0);
});

test("a target deleted with Backspace, and brought back by undo", async (t) => {
  const page = await openFactorial(t);
  await goTo(page, 4, "End");
  await press(page, ...Array(TARGET.length + 1).fill("Backspace"));
  assert.deepEqual(await jumps(page), ["if p1 4", "if p1 4"]);
  assert.match(await notice(page), /line 2 .*another command: 4, p1 <= p1 - \$1.*line 5 /);
  while ((await source(page)) !== FACTORIAL) await press(page, "Control+z");
  assert.equal(await notice(page), "");
});

test("a target that is typed again keeps its jumps", async (t) => {
  const page = await openFactorial(t);
  await goTo(page, 4, "End");
  await press(page, "Shift+Home", "Delete");
  await page.keyboard.type(`v1 <= p1 * v1\n${NEW}`);
  assert.deepEqual([await notice(page), await run(page)], ["", "Result: 120"]);
});

test("Backspace and Enter at the start of any line", async (t) => {
  const page = await openFactorial(t);
  for (let line = 2; line <= 7; line++) {
    await goTo(page, line, "Home");
    await press(page, "Backspace", "Enter");
    assert.deepEqual([await source(page), await notice(page)], [FACTORIAL, ""]);
  }
});

test("any line cut and pasted back, and a target moved", async (t) => {
  const page = await openFactorial(t);
  for (const selection of [[], ["Shift+ArrowDown"], ["Shift+End"]]) {
    for (let line = 1; line <= 7; line++) {
      await goTo(page, line, "Home");
      await press(page, ...selection, "Control+x");
      assert.notEqual(await source(page), FACTORIAL);
      await press(page, "Control+v");
      assert.deepEqual([await source(page), await notice(page)], [FACTORIAL, ""]);
    }
  }
  await goTo(page, 4, "Control+x");
  await goTo(page, 1, "Control+v");
  assert.deepEqual(await jumps(page), ["if p1 1", "if p1 1"]);
});

test("a copy of a jump goes where the jump does", async (t) => {
  const page = await openFactorial(t);
  await goTo(page, 6, "Control+c");
  await goTo(page, 2, "Control+v");
  assert.deepEqual(await jumps(page), ["if p1 5", "if p1 5", "if p1 5"]);
});

test("a jump that is commented out follows its target, also after a reload", async (t) => {
  const page = await openFactorial(t);
  await goTo(page, 6, "Home");
  await page.keyboard.type("// if the sum is 4\n// ");
  await page.reload();
  await goTo(page, 1, "End");
  await page.keyboard.type(`\n${NEW}`);
  assert.deepEqual(await jumps(page), ["if p1 5", "// if the sum is 4", "// if p1 5"]);
  await goTo(page, 8, "Home");
  await press(page, "Delete", "Delete", "Delete");
  assert.equal(await run(page), "Result: 120");
});

test("a jump with two targets", async (t) => {
  const page = await open(t, { language: "sb", text: "if p1 3 4\ngo 1\nret $1\nret $2" });
  await goTo(page, 1, "Home");
  await page.keyboard.type("v1 := $7\n");
  assert.equal(await source(page), "v1 := $7\nif p1 4 5\ngo 2\nret $1\nret $2");
});
