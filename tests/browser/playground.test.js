// The playground, driven as a user would drive it. `make playground` must have built it.

import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { FACTORIAL, action, clickLine, open, outcome, output } from "./playground.js";
import { choose, pickFile, run, source, tab, variables } from "./playground.js";
import {
  PLAYGROUND,
  ROOT,
  download,
  folder,
  linbc,
  pane,
  press,
  serve,
  texts,
  write,
} from "./support.js";

test("a newcomer writes, fixes, runs and steps a program", async (t) => {
  const page = await open(t);
  await choose(page, "New program");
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
  await press(page, "F10");
  await outcome(page, "At the start");
  await action(page, "Run").click();
  await outcome(page, "Running");
  await page.getByLabel("Help").click();
  await page.getByRole("button", { name: "Close" }).click();
  await action(page, "Stop").click();
  await outcome(page, /Stopped after .* at line 2/);
  // Each turn of the loop is one step, and the variables are those of that moment.
  const steps = Number(
    (await page.locator(".outcome").textContent()).match(/[\d,]+/)[0].replaceAll(",", ""),
  );
  const count = Number((await variables(page))[0].slice(1));
  assert(Math.abs(count - steps) <= 1, `i is ${count} after ${steps} steps`);
  assert.match(await output(page), /^1\n2\n3\n/);
  await clickLine(page, 1);
  await press(page, "Control+a");
  await page.keyboard.type("int i;\nwhile (i < 5) { printi(i); }");
  await run(page, "the loop on line 2 never ends");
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
  await page.getByText("when the errors are fixed").waitFor();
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
    const saved = await download(page.getByLabel(title).getByText(label));
    const level = label === "Save" ? [] : [label];
    const wanted = linbc(...level, "mine.lpis", "--emit", kind, "-o", "-");
    assert.deepEqual(saved, [name, wanted]);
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
  await choose(other, "mine");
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

/** Drops a file on the editor, as the browser reports it. */
function drop(page, name, bytes) {
  return page.locator(".cm-content").evaluate(
    (editor, file) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([Uint8Array.from(file.bytes)], file.name));
      const event = new DragEvent("drop", { bubbles: true, cancelable: true });
      editor.dispatchEvent(Object.defineProperty(event, "dataTransfer", { value: dataTransfer }));
    },
    { name, bytes: [...bytes] },
  );
}

const nameAndLanguage = (page) =>
  Promise.all(["File name", "Language"].map((label) => page.getByLabel(label).inputValue()));

test("a file opens as in the command, with its name, language and accents", async (t) => {
  const page = await open(t, { name: "mine", language: "lpis", text: "printi(1);" });
  const text = "// função\nv1 <= p1 + $1\nret\n";
  await drop(page, "próximo.LINB", Buffer.from(text.replaceAll("\n", "\r\n"), "latin1"));
  await page.getByText("função").waitFor();
  assert.deepEqual([await source(page), await nameAndLanguage(page)], [text, ["próximo", "linb"]]);

  write("code.txt", Buffer.from("\ufeffSTART\nPUSHI 7\nWRITEI\nSTOP\n", "utf16le"));
  await pickFile(page, `${folder}/code.txt`);
  await page.getByText("WRITEI").waitFor();
  assert.deepEqual([await nameAndLanguage(page), await run(page)], [["code", "vm"], "7"]);

  for (const [bytes, reason] of [
    [Buffer.from("\x7fELF\x02\x01\x01\0"), "binary file"],
    [Buffer.alloc((2 << 20) + 1, " "), "limit of 2 MiB"],
  ]) {
    write("bad.linb", bytes);
    await pickFile(page, `${folder}/bad.linb`);
    await page.getByText(reason).waitFor();
    await press(page, "Escape");
  }
  await choose(page, "mine.lpis");
  assert.equal(await source(page), "printi(1);");
});

test("the command's warnings are shown", async (t) => {
  const text = "START\nREAD\nATOI\nWRITEI\nSTOP\nJUMP nowhere";
  const page = await open(t, { language: "vm", text, input: "3 4" });
  assert.match(await page.locator(".messages").textContent(), /warning, line 6.*nowhere/);
  assert.equal(await run(page), "3");
  assert.match(await page.locator(".run .message").textContent(), /line 3.*drops the input 4/);

  const renamed = await open(t, { name: "my-fact", language: "linb", text: FACTORIAL });
  assert.match(await renamed.locator(".message").textContent(), /named my_fact.*name above/);
});

test("a suffix after the name chooses the language, and is not repeated", async (t) => {
  const page = await open(t, { language: "linb", text: "function\nret $1\nend" });
  await page.getByLabel("File name").click();
  await press(page, "Control+a");
  await page.keyboard.type("fat.lbs");
  await page.getByRole("button", { name: "Download" }).click();
  assert.deepEqual((await texts(page.locator(".download code"))).slice(0, 2), ["fat.lbs", "fat.o"]);
  assert.deepEqual(await nameAndLanguage(page), ["fat", "lbs"]);
});

test("output that does not all fit says so", async (t) => {
  const text = "int i;\nfor (i = 1; i <= 40; i++) printi(i);";
  const page = await open(t, { language: "lpis", text });
  await run(page);
  await page.getByText(/^\d+–40 of 40 lines$/).waitFor();
  await page.locator(".output .scroller").evaluate((scroller) => scroller.scrollTo(0, 0));
  await page.getByText(/^1–\d+ of 40 lines$/).waitFor();
});

test("pasted code is offered its language, and changing language keeps undo", async (t) => {
  const page = await open(t, { language: "linb", text: FACTORIAL });
  await clickLine(page, 1);
  await press(page, "Control+a");
  await page.keyboard.type("START\nPUSHI 7\nWRITEI\nSTOP");
  await page.getByRole("button", { name: "Read it as Stack machine" }).click();
  assert.equal(await run(page), "7");
  await page.getByLabel("Language").selectOption("sb");
  await clickLine(page, 1);
  for (let count = 0; count < 40 && (await source(page)) !== FACTORIAL; count++)
    await press(page, "Control+z");
  assert.equal(await source(page), FACTORIAL);
  await page.getByRole("button", { name: "Read it as LinB" }).waitFor();
});

test("the arrow keys open no sample", async (t) => {
  const page = await open(t, { language: "linb", text: "ret" });
  await page.getByRole("button", { name: "Open" }).focus();
  await press(page, "ArrowDown", "Enter", "Tab", "Tab", "Tab", "Tab", "ArrowDown", "Escape");
  assert.equal(await source(page), "ret");
});
