// The playground keeps every program until the user deletes it.

import assert from "node:assert/strict";
import { test } from "node:test";
import { FACTORIAL, browser, choose, clickLine, loaded, open } from "./playground.js";
import { run, site, source } from "./playground.js";
import { linkTo, press, texts, visit } from "./support.js";

async function newTab(page, hash = "") {
  const other = await page.context().newPage();
  await other.goto(site.url + hash);
  return loaded(other);
}

async function typeAtStart(page, text) {
  await page.bringToFront();
  await clickLine(page, 1);
  await press(page, "Control+Home");
  await page.keyboard.type(text);
}

/** One part of each entry under "Your programs": `code` is its first line. */
async function listed(page, part = "code") {
  await page.bringToFront();
  await page.getByRole("button", { name: "Open" }).click();
  const found = await texts(page.locator(`.programs ${part}`));
  await press(page, "Escape");
  await page.locator("dialog").waitFor({ state: "detached" });
  return found;
}

const program = (text) => ({ name: "fact", language: "linb", text });

test("reloading an old tab erases nothing that another has written", async (t) => {
  const old = await open(t, program("// first\nret"));
  const other = await newTab(old);
  await typeAtStart(other, "// second\n");
  await other.close();
  await loaded(await old.reload().then(() => old));
  assert.equal(await source(old), "// first\nret");
  assert.deepEqual(await listed(old), ["// second", "// first"]);
  assert.equal(await source(await newTab(old)), "// second\n// first\nret");
});

test("two tabs that edit one program in turn leave both versions", async (t) => {
  const one = await open(t, program("//\nret"));
  const two = await newTab(one);
  await choose(two, "fact.linb");
  for (const [page, text] of [
    [one, "//a"],
    [two, "//b"],
    [one, "//c"],
    [two, "//d"],
  ]) {
    await typeAtStart(page, text);
  }
  const third = await newTab(one);
  await Promise.all([one.close(), two.close()]);
  assert.deepEqual(await listed(third), ["//d//b//", "//c//a//"]);
});

test("a tab that is left keeps its program, though another has edited it since", async (t) => {
  const one = await open(t, program("// first\nret"));
  const two = await newTab(one);
  await choose(two, "fact.linb");
  await typeAtStart(two, "// second\n");
  await one.goto(`${site.url}licences.txt`);
  assert.deepEqual(await listed(await newTab(two)), ["// first", "// second"]);
});

test("typing over a whole program keeps it", async (t) => {
  const page = await open(t, program("// first\nret"));
  await clickLine(page, 1);
  await press(page, "Control+a");
  await page.keyboard.type("// second");
  assert.deepEqual(await listed(page), ["// second", "// first"]);
});

test("every program is listed with its date and first line, until it is deleted", async (t) => {
  const page = await open(t);
  const lines = Array.from({ length: 13 }, (_, n) => `// attempt ${n}`);
  for (const line of lines) {
    await choose(page, "Factorial");
    await typeAtStart(page, `${line}\n`);
  }
  assert.deepEqual(await listed(page), lines.toReversed());
  for (const date of await listed(page, ".detail")) assert.match(date, /\b2\d{3}\b.*\d:\d\d/);

  page.on("dialog", (question) => question.accept());
  await page.getByRole("button", { name: "Open" }).click();
  for (const hasText of ["attempt 5", "attempt 12"]) {
    await page.locator(".programs li", { hasText }).getByText("Delete").click();
  }
  await loaded(await page.reload().then(() => page));
  assert.deepEqual(await listed(page), lines.toSpliced(12, 1).toSpliced(5, 1).toReversed());
});

/** Leaves no room in storage for even a short program. */
function fillStorage() {
  for (let size = 1 << 22, count = 0; size > 4;) {
    try {
      localStorage.setItem(`filler ${count++}`, "x".repeat(size));
    } catch {
      size >>= 1;
    }
  }
}

test("when storage is full the page says so, and asks before it closes the program", async (t) => {
  const page = await open(t, program("// kept\nret"));
  await page.evaluate(fillStorage);
  await typeAtStart(page, "// more\n");
  await page.getByText("will not keep this program").waitFor();
  page.once("dialog", (question) => question.dismiss());
  await choose(page, "Count primes");
  assert.equal(await source(page), "// more\n// kept\nret");
  assert.deepEqual(await listed(page), ["// kept"]);
  await page.evaluate(() => localStorage.removeItem("filler 0"));
  await typeAtStart(page, "//");
  assert.deepEqual(await listed(page), ["//// more"]);
});

// What version 0.1.0 stored, and a link that its Share button made.
const oldWork = (text, more) => ({
  ...program(text),
  strict: false,
  entry: "fact",
  arguments: ["4"],
  input: "",
  ...more,
});
const EARLIER = Array.from({ length: 10 }, (_, n) => oldWork(`// earlier ${n}\n${FACTORIAL}`));
const OLD_LINK =
  "#view=graph&level=O0&func=0&line=3&program=HY1LCsJADIavErKqMlDssj2KdRHrOASm6TDJgCIeyHN4MVOX3_98odAaccTbdq0bBswkqVHapVxYXbH4MCcWA5mg7-EfDfD9zKILCXdymGYp1RPcDXAEZ--pVV68eaesMWAUq0_fcYdqaquz4ni-BF8ubX8YTvj-AQ";

async function withOldStorage(t, isFull) {
  const page = await visit(t, browser, `${site.url}licences.txt`);
  await page.evaluate(
    ([own, latest, earlier]) => {
      sessionStorage["linbc work"] = JSON.stringify(own);
      localStorage["linbc work"] = JSON.stringify(latest);
      localStorage["linbc earlier work"] = JSON.stringify(earlier);
    },
    [oldWork(`// this tab\n${FACTORIAL}`), oldWork("// another tab"), EARLIER],
  );
  if (isFull) await page.evaluate(fillStorage);
  await page.goto(site.url);
  return loaded(page);
}

test("all that version 0.1.0 stored still opens", async (t) => {
  const all = ["// another tab", ...EARLIER.map((_, n) => `// earlier ${n}`)];
  const page = await withOldStorage(t, false);
  assert.equal(await run(page), "Result: 24");
  assert.deepEqual(await listed(await newTab(page)), ["// this tab", ...all]);
  await choose(page, "earlier 9");
  assert.deepEqual([await source(page), await run(page)], [EARLIER[9].text, "Result: 24"]);
  assert.deepEqual(await listed(await withOldStorage(t, true)), all);
});

test("a link from version 0.1.0 still opens, with its name, input and view", async (t) => {
  const page = await visit(t, browser, site.url + OLD_LINK);
  await page.locator(".graph .lit").first().waitFor();
  assert.equal(await source(page), "int n; // dobro, é\nscani(n);\nprinti(2 * n);");
  assert.equal(await page.getByLabel("File name").inputValue(), "dobro");
  await press(page, "Control+Enter");
  await page.locator(".output pre", { hasText: "42" }).waitFor();
  await newTab(page, linkTo(program("ret")));
  assert.deepEqual(await listed(page, "b"), ["fact.linb", "dobro.lpis"]);
});
