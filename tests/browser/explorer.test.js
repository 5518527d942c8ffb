// The explorer, driven as a user would drive it.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { after, test } from "node:test";
import { PHONE, ROOT, assertAllInSight, folder, isInSight, launch, linbc } from "./support.js";
import { pane, press, texts, visit, write } from "./support.js";

const FACTORIAL = `# int factorial(int n) {
    int s = 1;
    for (int i = 2; i <= n; i++)
        s = s * i;
    return s;
}
int n;
scani(n);
printi(factorial(n));
`;

const browser = await launch();
after(() => browser.close());

function explore(t, { name = "a.lpis", text = FACTORIAL, flags = [], hash = "", device } = {}) {
  write(name, text);
  linbc("-w", ...flags, name, "-o", "page.html");
  return visit(t, browser, `file://${folder}/page.html${hash}`, device);
}

const lit = (page, title) => texts(pane(page, title).locator(".lit .text"));
const change = (page) => page.locator(".row.added, .row.removed");

test("pointing lights an instruction's source and IR, until a key is pressed", async (t) => {
  const page = await explore(t, { flags: ["-O0"] });
  await pane(page, "Machine code at -O0").locator(".row", { hasText: "imul" }).hover();
  assert.deepEqual(await lit(page, "Source"), ["s = s * i;"]);
  assert.deepEqual(await lit(page, "IR"), ["s = s * i"]);
  assert(!(await lit(page, "Machine")).some((text) => /add|cmp|ret/.test(text)));
  await press(page, "j", "j", "o");
  // The browser now finds a new row under the resting mouse.
  await page.waitForTimeout(400);
  assert.deepEqual(await lit(page, "Source"), ["int s = 1;"]);
});

test("every view works from the keyboard", async (t) => {
  const page = await explore(t);
  await press(page, "ArrowDown", "ArrowDown", "j", "k", "2");
  assert.deepEqual(await lit(page, "Source"), ["int s = 1;"]);
  const titles = ["Source", "Machine code at -O0", "Machine code at -O2"];
  assert.deepEqual(await texts(page.locator(".pane h2")), titles);
  await press(page, "n");
  assert.deepEqual(await lit(page, "Source"), ["scani(n);"]);
  await press(page, "p", "4", "o");
  const parts = [".block", ".edge", ".edge.back"].map((part) => page.locator(part).count());
  assert.deepEqual(await Promise.all(parts), [4, 4, 1]);
  const top = await texts(page.locator(".slot.link text"));
  assert.deepEqual(top, ["return address", "8 B", "8(%rbp)"]);
  const place = (await texts(page.locator(".slot.variable[data-line='2'] text"))).at(-1);
  await press(page, "1");
  assert.equal((await texts(page.locator("[data-line='2'] .text"))).at(-1), `movl    $1, ${place}`);
  await press(page, "Escape", "i");
  assert.equal(await page.locator(".lit").count(), 0);
  assert.match(await page.locator("dialog").textContent(), /phi nodes/);
  await press(page, "Escape");
  await pane(page, "Source").locator(".scroller").focus();
  const ring = pane(page, "Source").evaluate((found) => getComputedStyle(found).outlineStyle);
  assert.equal(await ring, "solid");
});

test("the theme outlasts a reload", async (t) => {
  const page = await explore(t);
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const light = await background();
  await press(page, "t");
  await page.reload();
  assert.notEqual(await background(), light);
});

test("Back and Forward go through lines, views and functions", async (t) => {
  const page = await explore(t);
  const place = async () => [await texts(page.locator(".pane h2")), await lit(page, "Source")];
  const places = [await place()];
  for (const key of ["j", "j", "4", "n", "o", "2"]) {
    await press(page, key);
    places.push(await place());
  }
  for (const wanted of places.toReversed().slice(1)) {
    await page.goBack();
    assert.deepEqual(await place(), wanted);
  }
  await page.goForward();
  assert.deepEqual(await place(), places[1]);
});

test("each pass shows what it changed", async (t) => {
  const page = await explore(t, { hash: "#view=passes&stage=0" });
  const shown = (rows) => texts(pane(page, /^IR/).locator(`${rows} .text`));
  const passes = await texts(page.locator(".passes .name"));
  assert(passes.length > 2);
  await assertAllInSight(page, ".passes button:nth-child(-n + 12)");
  let before = await shown(".row");
  for (const pass of passes.slice(1)) {
    await press(page, "]");
    assert.equal(await pane(page, `IR after ${pass}`).count(), 1);
    assert.match(await page.locator(".purpose").textContent(), /^[A-Z].* .*\.$/);
    assert.deepEqual(await shown(".row:not(.added)"), before);
    before = await shown(".row:not(.removed)");
  }
  await press(page, "1");
  assert.deepEqual((await shown(".row")).slice(0, before.length), before);
});

test("it opens on a function that has passes, and says why another has none", async (t) => {
  const text = "# int twice(int n) { return n + n; }\nint a;\nscani(a);\nprinti(twice(a));\n";
  const page = await explore(t, { text, hash: "#view=passes" });
  assert.equal(await page.locator("select option:checked").textContent(), "main");
  await press(page, "p");
  assert.match(await page.locator(".pass-list .note").textContent(), /inlined/);
});

test("a phone shows the bars, the dialogs and a change that can be read", async (t) => {
  const text = fs.readFileSync(`${ROOT}/samples/sieve.lpis`, "utf8");
  const page = await explore(t, { text, hash: "#line=17", device: PHONE });
  for (const view of ["Graph and frame", "-O0 and -O2", "Code", "Passes"]) {
    await page.locator("#view-bar button", { hasText: view }).tap();
    await assertAllInSight(page, "header button, select, #status, .tabs button, .title button");
  }
  assert((await change(page).count()) <= 14);
  assert(await isInSight(change(page).first()));
  await page.getByLabel("Keys").tap();
  await assertAllInSight(page, "dialog dd, dialog button");
});

test("bytes are the object's, and offsets and jumps the listing's", async (t) => {
  const [name, text] = ["a.linb", "v1 <= p1 * p2\nif v1 4\nv1 <= v1 + $300\nret\n"];
  const page = await explore(t, { name, text, hash: "#view=compare" });
  for (const level of ["-O0", "-O2"]) {
    linbc("-w", level, name, "-o", "a.o");
    execFileSync("objcopy", ["-O", "binary", "-j", ".text", "a.o", "a.bin"], { cwd: folder });
    const shown = pane(page, `Machine code at ${level}`);
    const bytes = (await texts(shown.locator(".bytes"))).join("").replaceAll(" ", "");
    assert.equal(bytes, fs.readFileSync(`${folder}/a.bin`, "hex"));
    const listing = String(linbc("-w", level, name, "--emit", "listing", "-o", "-"));
    for (const row of await texts(shown.locator(".row:not(.heading) .text"))) {
      assert(listing.includes(row), row);
    }
  }
  await press(page, "1", "o");
  const rows = await texts(page.locator(".views .text"));
  assert.equal(rows.filter((row) => row === "L4:").length, 2, "in the IR and in the code");
  assert(rows.some((row) => /^jne +00\w\w \(line 4\) <L4>$/.test(row)));
});

test("a declaration shows the frame of its own function", async (t) => {
  const body = "def\nvar vi1\nenddef\nvi1 = pi1 + ci1\nreturn vi1\nend\n";
  const text = `function f1 pi1\n${body}function f2 pi1\n${body}`;
  const page = await explore(t, { name: "a.bpl", text, flags: ["-O0"], hash: "#view=graph" });
  await page.locator(".row[data-line='10']").click();
  const slot = pane(page, "Frame of f2").locator(".slot.lit text").first();
  assert.equal(await slot.textContent(), "vi1");
});

test("a graph keeps its place on zoom, can be fitted, and cuts no row", async (t) => {
  const long = "a_name_that_is_rather_long";
  const tests = Array.from({ length: 12 }, (_, n) => `if (${long} == ${n}) { printi(${n}); }`);
  const text = `int ${long};\nscani(${long});\n${long} = ${long} * ${long};\n${tests.join("\n")}`;
  const page = await explore(t, { text, flags: ["-O0"], hash: "#view=graph&line=9" });
  const rows = await texts(page.locator(".graph [data-line='3']"));
  assert.equal(rows.join(" "), `@${long} = @${long} * @${long}`);
  const canvas = await page.locator(".canvas").boundingBox();
  const middle = async () => {
    const { x, y, width, height } = await page.locator(".graph").boundingBox();
    return [(canvas.x + canvas.width / 2 - x) / width, (canvas.y + canvas.height / 2 - y) / height];
  };
  const before = await middle();
  await press(page, "+", "+", "+", "+");
  (await middle()).forEach((part, axis) => assert(Math.abs(part - before[axis]) < 0.02));
  await page.getByRole("button", { name: "Fit" }).click();
  const { y, height } = await page.locator(".graph").boundingBox();
  assert(y >= canvas.y && y + height <= canvas.y + canvas.height);
});

test("a large program opens at any line", async (t) => {
  const tests = Array.from({ length: 4999 }, (_, n) => `if (n == ${n + 2}) { printi(${n + 2}); }`);
  const text = `int n; scani(n);\n${tests.join("\n")}`;
  const page = await explore(t, { text, hash: "#level=O0&line=4000" });
  assert((await page.locator(".row").count()) < 1000, "only the rows in sight exist");
  assert.deepEqual(await lit(page, "Source"), ["if (n == 4000) { printi(4000); }"]);
  assert.equal((await lit(page, "IR")).at(-1), "write 4000");
  assert((await lit(page, "Machine")).some((row) => row.includes("$4000")));
  await press(page, "4");
  assert.equal((await texts(page.locator(".graph .lit"))).at(-1), "write 4000");
  await press(page, "3", "]", "2");
});

test("names and comments stay text", async (t) => {
  const name = '<!--<script></script><img src=x>&amp;".lpis';
  const lines = ["printi(1); // </script><img src=x>", "// <!--<script> \\u0041 ${a} /* data */"];
  const page = await explore(t, { name, text: lines.join("\n") });
  assert.equal(await page.locator("img, script").count(), 2);
  assert.equal(await page.locator("#file").textContent(), name);
  assert.deepEqual(await texts(pane(page, "Source").locator(".text")), lines);
});
