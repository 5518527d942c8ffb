// The pages from `linbc test`, read as a teacher and a student would read them.

import assert from "node:assert/strict";
import fs from "node:fs";
import { after, test } from "node:test";
import { LAPTOP, PHONE, ROOT, folder, isInSight, launch, linbc, visit, write } from "./support.js";

const MARKUP = "<img src=x onerror=alert(1)>.c";

const names = [...Array(39).keys()].map((number) => `${number}.c`);
for (const name of names) write(name, "");
write(MARKUP, fs.readFileSync(`${ROOT}/samples/compilalinb.c`));
const common = ["--only", "return,constants", "--unconfined"];
const options = [...common, "--report", "class.html", "--feedback", "pages"];
assert.throws(() => linbc("test", "--each", ...names, MARKUP, ...options), { status: 1 });

const inPortuguese = [
  ...common,
  "--locale",
  "pt",
  "--report",
  "turma.html",
  "--feedback",
  "retorno",
];
assert.throws(() => linbc("test", "--each", names[0], MARKUP, ...inPortuguese), { status: 1 });

const browser = await launch();
after(() => browser.close());

for (const [size, device] of Object.entries({ laptop: LAPTOP, phone: PHONE })) {
  test(`the last row leads to its fault on a ${size}`, async (t) => {
    const page = await visit(t, browser, `file://${folder}/class.html`, device);
    const link = page.getByRole("link", { name: MARKUP });
    await link.evaluate((element) => element.scrollIntoView({ block: "nearest" }));
    assert(!(await isInSight(page.getByRole("rowheader").first())), "the table has not scrolled");
    assert(await isInSight(page.getByRole("columnheader", { name: "Verdict" })));

    await link.click();
    await page.locator("section:target summary").click();
    const facts = await page.locator("section:target dd").allTextContents();
    assert.deepEqual(facts.slice(0, 3), ["f(0, 0)", "128", "-128"]);
    assert.match(facts[3], /sign-extended/);
    assert.equal(await page.locator("img").count(), 0);
    const width = await page.evaluate(() => document.documentElement.scrollWidth);
    assert(width <= device.viewport.width, `the page is ${width} wide`);
  });
}

test("a student's page shows each instruction whole on a phone", async (t) => {
  const name = fs.readdirSync(`${folder}/pages`).find((page) => page.includes("img"));
  const url = `file://${folder}/pages/${encodeURIComponent(name)}`;
  const page = await visit(t, browser, url, PHONE);
  assert.match(await page.locator("mark").innerText(), /addl \$-0x80, %eax\n.*wrong constant/);
  const hidden = (blocks) => blocks.filter((block) => block.scrollWidth > block.clientWidth).length;
  assert.equal(await page.locator("pre").evaluateAll(hidden), 0);
});

test("the class's page is printed with its programs", async (t) => {
  if (browser.browserType().name() !== "chromium") return t.skip("it needs emulation of print");
  const page = await visit(t, browser, `file://${folder}/class.html`);
  const program = page.locator("pre", { hasText: "ret" }).first();
  const isShown = () => program.evaluate((element) => element.checkVisibility());
  assert(!(await isShown()), "a fault starts folded");
  await page.emulateMedia({ media: "print" });
  assert(await isShown());
});

test("the pages in Portuguese fit a phone", async (t) => {
  const name = fs.readdirSync(`${folder}/retorno`).find((page) => page.includes("img"));
  for (const path of ["turma.html", `retorno/${encodeURIComponent(name)}`]) {
    const page = await visit(t, browser, `file://${folder}/${path}`, PHONE);
    assert.equal(await page.locator("html").getAttribute("lang"), "pt-BR");
    assert.match(await page.locator("summary").innerText(), /^Falha 1: resultado errado/);
    const width = await page.evaluate(() => document.documentElement.scrollWidth);
    assert(width <= PHONE.viewport.width, `${path} is ${width} wide`);
  }
});
