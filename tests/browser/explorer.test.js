// The explorer, driven as a user would drive it.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { after, test } from "node:test";
import { PHONE, ROOT, SHORT_WINDOW, SIDEWAYS_PHONE, SMALL_PHONE } from "./support.js";
import { assertAllInSight, folder, heightOf, isInSight, launch, linbc } from "./support.js";
import { nextFrame, pane, press, tap, texts, visit, write } from "./support.js";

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
  const row = pane(page, "Machine code at -O0").locator(".row", { hasText: "imul" });
  const { x, y } = await row.boundingBox();
  await page.mouse.move(x + 20, y + 5);
  await page.locator(".lit").first().waitFor();
  assert.deepEqual(await lit(page, "Source"), ["s = s * i;"]);
  assert.deepEqual(await lit(page, "IR"), ["s = s * i"]);
  assert(!(await lit(page, "Machine")).some((text) => /add|cmp|ret/.test(text)));
  await press(page, "j", "j", "o");
  // The browser reports a move once a new row is under the resting mouse.
  await page.mouse.move(x + 20, y + 5);
  await nextFrame(page);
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

// The first function of an LBS file is local, so it has no code once its one call is inlined.
const INLINED = {
  name: "a.lbs",
  text: "function\nv0 = p0 * p0\nret v0\nend\nfunction\nv0 = call 0 p0\nv1 = v0 + $7\nret v1\nend\n",
};
const chosenFunction = (page) =>
  page.locator("#controls > select").evaluate((menu) => menu.selectedIndex);

test("a function that has no code shows no IR or graph as if it had", async (t) => {
  const page = await explore(t, INLINED);
  assert.equal(await chosenFunction(page), 1);
  const rows = await texts(pane(page, /^IR/).locator(".text"));
  assert.match(rows[1], /no code.*inlined/);
  assert.equal(rows.filter((row) => row.includes(" * ")).length, 1, "only in the caller");
  await press(page, "4", "p");
  assert.match(await pane(page, "Control flow").textContent(), /no code.*inlined/);
  await press(page, "o");
  assert(await page.locator(".block").count());
});

test("clicking an inlined line stays in the caller, with that line lit", async (t) => {
  const kept = "# int square(int n) {\nreturn n * n;\n}\nint a;\nscani(a);\nprinti(square(a));\n";
  for (const program of [INLINED, { text: kept }]) {
    for (const view of ["graph", "passes&stage=999"]) {
      const page = await explore(t, { ...program, hash: `#func=1&view=${view}` });
      await pane(page, "Source").locator("[data-line='2']").click();
      assert.equal(await chosenFunction(page), 1);
      assert.match((await texts(page.locator(".graph .lit"))).join(), / \* /);
    }
  }
});

test("a specialised copy has its own passes and code, at -O2 only", async (t) => {
  const text = `# int f(int n) { return g(n, 97); }
# int g(int n, int m) {
    if (n < 1) { return 1; }
    return g(n / 2, m) * g(n / 3, m) % m;
}`;
  const page = await explore(t, { text });
  assert.deepEqual(await texts(page.locator("#controls > select option")), [
    "f",
    "g",
    "g.specialised.0",
  ]);
  const headings = (title) => texts(pane(page, title).locator(".heading .text"));
  await press(page, "n", "n");
  assert.equal((await headings("Machine code")).at(-1), "g.specialised.0:");
  assert(await isInSight(pane(page, /^IR/).locator(".row", { hasText: "function g.spec" })));
  await press(page, "3");
  assert.equal((await texts(page.locator(".passes .name")))[1], "specialisation");
  await press(page, "4", "o");
  assert.match(await pane(page, "Control flow").textContent(), /Only -O2/);
  await press(page, "1");
  assert.deepEqual(await headings("Machine code"), ["f:", "g:"]);
});

test("selecting an instruction explains its bytes", async (t) => {
  const text = "v1 <= p1 + $300\nif v1 1\nret\n";
  const page = await explore(t, { name: "a.linb", text, flags: ["-O0"] });
  const row = (hasText) => pane(page, "Machine code").locator(".row", { hasText }).first();
  const part = (hasText) => page.locator(".encoding tr", { hasText }).textContent();
  await row("$300").click();
  assert.match(await part("Immediate"), /2c 01 00 00The constant 300/);
  await row("(%rbp)").click();
  assert.match(await part("ModRM"), /mod 01: .*rm 101: the base is %rbp/);
  await row("jne").click();
  const [, offset, target] = /^(\w{4})75 \w\wjne +(\w{4})/.exec(await row("jne").textContent());
  const next = parseInt(offset, 16) + 2;
  const sum = `0x${target} − 0x${next.toString(16).padStart(4, "0")} = ${parseInt(target, 16) - next}`;
  assert((await part("Offset")).includes(sum), sum);
  await press(page, "ArrowUp");
  assert.match(await page.locator(".instruction").textContent(), /^(cmp|test)/);
  await press(page, "Escape");
  assert(await page.locator(".encoding").isHidden());
});

test("the source can be widened, by pointer and by key", async (t) => {
  const page = await explore(t);
  const width = async () => (await pane(page, "Source").boundingBox()).width;
  const before = await width();
  const { x, y } = await page.getByRole("separator").boundingBox();
  await page.mouse.move(x + 5, y + 100);
  await page.mouse.down();
  await page.mouse.move(x + 305, y + 100);
  await page.mouse.up();
  assert(Math.abs((await width()) - before - 300) < 3);
  await page.getByRole("separator").press("ArrowLeft");
  assert((await width()) < before + 280);
});

/** The lowest ratio of contrast between the lit rows' text and their background, as in WCAG. */
function lowestContrast(rows) {
  const luminance = (colour) => {
    const channels = colour.match(/[\d.]+/g).map((value) => value / 255);
    const [r, g, b] = channels.map((c) =>
      c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4,
    );
    return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
  };
  const ratios = rows.flatMap((row) => {
    const behind = luminance(getComputedStyle(row).backgroundColor);
    const inFront = [...row.querySelectorAll("*")].map((it) =>
      luminance(getComputedStyle(it).color),
    );
    return inFront.map((each) => Math.max(each / behind, behind / each));
  });
  return ratios.length ? Math.min(...ratios) : 0;
}

test("text on a lit row can be read in both themes", async (t) => {
  const text = "int n; scani(n); while (n > 0) n = n / 3; printi(n); // a remark";
  const page = await explore(t, { text, hash: "#line=1" });
  for (let theme = 0; theme < 2; theme++) {
    const ratio = await page.locator(".row.lit").evaluateAll(lowestContrast);
    assert(ratio >= 4.5, `the contrast is ${ratio}`);
    await press(page, "t");
  }
});

test("fitting or zooming a hidden graph leaves it whole", async (t) => {
  const page = await explore(t, { hash: "#view=passes", device: PHONE });
  await press(page, "f", "-");
  await tap(page.getByRole("button", { name: "Control flow", exact: true }));
  assert((await heightOf(page.locator(".graph"))) > 100);
});

const DEVICES = { PHONE, SMALL_PHONE, SIDEWAYS_PHONE, SHORT_WINDOW };
for (const [size, device] of Object.entries(DEVICES)) {
  test(`the file's name and each view's pane have room: ${size}`, async (t) => {
    const page = await explore(t, { name: "benches/programs/factorial.lpis", device });
    const isCut = (name) => name.scrollWidth > name.clientWidth;
    assert(!(await page.locator("#file").evaluate(isCut)));
    for (const view of ["1", "2", "3", "4"]) {
      await press(page, view);
      await assertAllInSight(page, "#file, header button, select");
      const panes = page.locator(".pane:not(.pass-list) .scroller").filter({ visible: true });
      for (const each of await panes.all()) assert((await heightOf(each)) >= 60, `view ${view}`);
    }
  });
}

test("a phone shows the bars, the dialogs and a change that can be read", async (t) => {
  const text = fs.readFileSync(`${ROOT}/samples/sieve.lpis`, "utf8");
  const page = await explore(t, { text, hash: "#line=17", device: PHONE });
  for (const view of ["Graph and frame", "-O0 and -O2", "Code", "Passes"]) {
    await tap(page.locator("#view-bar button", { hasText: view }));
    await assertAllInSight(page, "header button, select, #status, .tabs button, .title button");
  }
  assert((await change(page).count()) <= 14);
  assert(await isInSight(change(page).first()));
  await tap(page.getByLabel("Keys"));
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
