// The playground, driven as a user would drive it. `make playground` must have built it.

import assert from "node:assert/strict";
import fs from "node:fs";
import { after, test } from "node:test";
import { PHONE, PLAYGROUND, ROOT, assertAllInSight, launch, linbc, linkTo } from "./support.js";
import { pane, press, serve, texts, visit, write } from "./support.js";

const [browser, site] = await Promise.all([launch(), serve()]);
after(() => Promise.all([browser.close(), site.close()]));

const FACTORIAL = fs.readFileSync(`${ROOT}/samples/fact.linb`, "utf8");

async function open(t, work, { device, url = site.url } = {}) {
  const page = await visit(t, browser, url + (work ? linkTo(work) : ""), device);
  await page.locator(".run").waitFor();
  return page;
}

const action = (page, name) => page.locator(".buttons").getByRole("button", { name });
const tab = (page, name) => page.locator("#view-bar").getByRole("button", { name, exact: true });
const outcome = (page, hasText) => page.locator(".outcome", { hasText }).waitFor();
const output = (page) => page.locator(".output pre").textContent();
const source = (page) => page.evaluate(() => JSON.parse(sessionStorage["linbc work"]).text);
const variables = (page) => texts(page.locator(".variable"));

async function run(page, ending = "Ended") {
  await action(page, "Run").click();
  await outcome(page, ending);
  return output(page);
}

async function clickLine(page, line) {
  await page
    .locator(".cm-line")
    .nth(line - 1)
    .click();
}

test("a newcomer writes, mends, runs and steps a program", async (t) => {
  const page = await open(t);
  await page.getByLabel("Samples").selectOption("An empty program");
  await clickLine(page, 1);
  await page.keyboard.type("int total;\nscani(total);\ntotal = totl * 2;\nprinti(total);");
  const message = page.locator(".message");
  assert.match(await message.textContent(), /error, line 3 totl .*did you mean total/);
  assert.deepEqual(await texts(page.locator(".cm-lintRange-error")), ["totl"]);
  assert.deepEqual(await texts(page.locator(".cm-line .keyword")), ["int", "scani", "printi"]);
  await message.click();
  await press(page, "ArrowRight", "ArrowRight", "ArrowRight", "a");
  assert.equal(await page.locator(".messages").textContent(), "No errors.");

  await run(page, "Line 2: the input ended");
  await page.getByLabel("Input").fill("21");
  assert.equal(await run(page), "42\n");
  await action(page, "Back").click();
  await outcome(page, "line 4 is next");
  assert.deepEqual([await output(page), await variables(page)], ["", ["total42"]]);
  await press(page, "F9");
  await outcome(page, "line 3 is next");
  assert.deepEqual(await variables(page), ["total21"]);
  assert.deepEqual(await texts(page.locator(".cm-line.next")), ["total = total * 2;"]);
  await action(page, "Step").click();
  await outcome(page, "line 4 is next");
  assert.deepEqual(await texts(page.locator(".summary")), ["total = 21", "total = 42"]);
});

test("each language has a sample, which has colours and runs", async (t) => {
  const page = await open(t);
  const results = {};
  for (const id of await page
    .getByLabel("Language")
    .evaluate((menu) => [...menu].map((o) => o.value))) {
    await page.getByLabel("Language").selectOption(id);
    assert.equal(await page.locator(".messages").textContent(), "No errors.");
    assert(await page.locator(".cm-line .keyword").count(), id);
    results[id] = await run(page);
  }
  assert.deepEqual(results, {
    linb: "Result: 120",
    bpl: "Result: 24\nArray: 4,8,12",
    lpis: "2\n4\n9\n15\n31\n",
    micro: "41\n378\n378\n",
    lbs: "Result: 30",
    simples: "Result: 81",
    sbas: "Result: 8",
    sb: "Result: 12",
    vm: "81\n",
  });
});

test("stepping shows calls and arrays, or the machine's stack", async (t) => {
  const page = await open(t);
  await page.getByLabel("Language").selectOption("bpl");
  await press(page, "F10", "F10", "F10");
  await outcome(page, "After 2 steps");
  assert.deepEqual(await texts(page.locator(".group h3")), ["f2at line 26", "f1waits at line 8"]);
  assert.deepEqual(await texts(page.locator(".array .cell")), ["1", "2", "3"]);
  await page.getByLabel("Start in").selectOption("f3");
  await page.getByLabel("pi1").fill("10");
  assert.equal(await run(page), "Result: 55");

  const machine = await open(t, { language: "vm", text: 'PUSHI 7\nPUSHS "a"\nADD' });
  await run(machine, "Line 3: ADD needs an integer");
  await press(machine, "F9");
  await outcome(machine, "After 2 steps");
  assert.deepEqual(await texts(machine.locator(".stack-row .cell")), ['"a"', "7"]);
});

test("an endless loop leaves the page alive", async (t) => {
  const text = "int i; int j;\nwhile (1) { i++; if (i == 0) j++; printi(i); }";
  const page = await open(t, { language: "lpis", text });
  await action(page, "Run").click();
  await outcome(page, "Running");
  await page.getByLabel("Help").click();
  await page.getByRole("button", { name: "Close" }).click();
  await action(page, "Stop").click();
  await outcome(page, "Stopped near line 2");
  assert.match(await output(page), /^1\n2\n3\n/);
  await clickLine(page, 1);
  await press(page, "Control+a");
  await page.keyboard.insertText("int i;\nwhile (i < 5) { printi(i); }");
  await run(page, "the loop on line 2 never ends");
});

test("jumps stay right when commands come and go", async (t) => {
  const page = await open(t, { language: "linb", text: FACTORIAL });
  const jumps = async () => (await source(page)).match(/^if.*/gm);
  assert.deepEqual(await texts(page.locator(".destination")), [
    "↓ v1 <= v1 * p1",
    "↑ v1 <= v1 * p1",
  ]);
  await clickLine(page, 1);
  await press(page, "End", "Enter", "Enter");
  assert.deepEqual(await jumps(), ["if p1 4", "if p1 4"], "a blank line is no command");
  await page.keyboard.type("v2 <= $0 + $0");
  assert.deepEqual(await jumps(), ["if p1 5", "if p1 5"]);
  assert.deepEqual(await texts(page.locator(".commands .target")), ["5"]);

  await clickLine(page, 6);
  await press(page, "End", "Shift+Home", "Delete");
  await page.keyboard.type("v1 <= p1 * v1");
  assert.deepEqual(await jumps(), ["if p1 5", "if p1 5"], "the target was typed again");
  await page.getByLabel("p1").fill("4");
  assert.equal(await run(page), "Result: 24");

  await clickLine(page, 3);
  await press(page, "Home", "Shift+ArrowDown", "Delete");
  assert.deepEqual(await jumps(), ["if p1 4", "if p1 4"]);
  await press(page, "Control+z");
  assert.deepEqual(await jumps(), ["if p1 5", "if p1 5"]);

  const sibling = await open(t, { language: "sb", text: "if p1 3 4\ngo 1\nret $1\nret $2" });
  await clickLine(sibling, 1);
  await press(sibling, "Home");
  await sibling.keyboard.insertText("v1 := $7\n");
  assert.equal(await source(sibling), "v1 := $7\nif p1 4 5\ngo 2\nret $1\nret $2");
});

test("the explorer's views follow the text, and Back and Forward retrace them", async (t) => {
  const page = await open(t, { language: "linb", text: "v1 <= p1 + $1\nret" });
  const code = (hasText) => pane(page, "Machine code").locator(".row", { hasText }).waitFor();
  await tab(page, "Code").click();
  await code("leal    1(");
  await clickLine(page, 1);
  await press(page, "End", "7");
  await code("leal    17(");
  assert.match((await texts(page.locator(".row.lit"))).join(), /\+ 17/);
  await press(page, "x");
  await page.getByText("when the errors are mended").waitFor();
  await press(page, "Backspace");
  await code("leal    17(");

  await tab(page, "Graph and frame").click();
  await pane(page, "Frame of program").waitFor();
  await page.goBack();
  await code("leal    17(");
  await page.goBack();
  await page.locator(".run").waitFor();
  await page.goForward();
  await page.goForward();
  await pane(page, "Frame of program").waitFor();
  await page.reload();
  await pane(page, "Frame of program").waitFor();
});

test("downloads have the command's bytes", async (t) => {
  const text = fs.readFileSync(`${ROOT}/samples/sort.lpis`, "utf8");
  const page = await open(t, { name: "mine", language: "lpis", text });
  write("mine.lpis", text);
  await page.getByRole("button", { name: "Download" }).click();
  for (const [title, label, kind, name] of [
    ["Object", "-O0", "obj", "mine.o"],
    ["Object", "-O2", "obj", "mine.o"],
    ["Assembly", "-O2", "asm", "mine.s"],
    ["Listing", "-O0", "listing", "mine.lst"],
    ["Stack-machine code", "Save", "vm", "mine.vm"],
  ]) {
    const started = page.waitForEvent("download");
    await page.getByLabel(title).getByText(label).click();
    const download = await started;
    assert.equal(download.suggestedFilename(), name);
    const level = label === "Save" ? [] : [label];
    const wanted = linbc(...level, "mine.lpis", "--emit", kind, "-o", "-");
    assert.deepEqual(fs.readFileSync(await download.path()), wanted, name);
  }
});

test("a link holds the program and its input, as text, and loses no work", async (t) => {
  const text = "int n; // </script><img src=x onerror=alert(1)> é\nscani(n); printi(n + 1);";
  const page = await open(t, { name: "<img src=x>", language: "lpis", text });
  await page.getByLabel("Input").fill("8");
  await page.getByRole("button", { name: "Share" }).click();
  const link = await page.getByLabel("Link").inputValue();

  const other = await open(t);
  await clickLine(other, 1);
  await other.keyboard.type(" mine");
  const mine = await source(other);
  await other.reload();
  await other.getByText("mine").waitFor();
  await other.goto(link);
  await other.getByText("onerror").waitFor();
  assert.deepEqual([await source(other), await run(other)], [text, "9\n"]);
  await other.getByRole("button", { name: "Download" }).click();
  assert.equal(await other.locator("img[src]").count(), 0);
  await press(other, "Escape");
  await other.getByLabel("Samples").selectOption("sort.lpis");
  assert.equal(await source(other), mine);

  await other.goto(link.slice(0, -30));
  await other.getByText("The link is damaged").waitFor();
  assert.equal(await source(other), mine);
});

test("it loads only its own files, and then works offline, or from a file", async (t) => {
  const own = await serve();
  const page = await open(t, null, { url: own.url });
  await page.evaluate(() => navigator.serviceWorker.ready);
  const loaded = await page.evaluate(() =>
    performance.getEntriesByType("resource").map((r) => r.name),
  );
  assert(loaded.length && loaded.every((name) => name.startsWith(own.url)), loaded);
  own.close();
  await page.reload();
  assert.equal(await run(page), "2\n4\n9\n15\n31\n");
  const local = await open(t, null, { url: `file://${PLAYGROUND}/index.html` });
  assert.equal(await run(local), "2\n4\n9\n15\n31\n");
});

test("a phone has every control in sight, and works by touch", async (t) => {
  const page = await open(t, null, { device: PHONE });
  const controls = "header button, header select, #bar button, #bar select, #writing .title > *";
  for (let count = 0; count < 3; count++) await action(page, "Step").tap();
  await outcome(page, "After 2 steps");
  await assertAllInSight(page, `${controls}, .buttons button, .outcome, .cm-line.next`);
  await tab(page, "Passes").tap();
  await page.locator(".row.added, .row.removed").first().waitFor();
  await assertAllInSight(page, `${controls}, #status, .tabs button`);
  await page.getByRole("button", { name: "Download" }).tap();
  await assertAllInSight(page, "dialog button");
});
