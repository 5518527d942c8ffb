// The class's page from `linbc test`, read as a teacher would read it.

import assert from "node:assert/strict";
import fs from "node:fs";
import { after, test } from "node:test";
import { LAPTOP, PHONE, ROOT, folder, isInSight, launch, linbc, visit, write } from "./support.js";

const MARKUP = "<img src=x onerror=alert(1)>.c";

const names = [...Array(39).keys()].map((number) => `${number}.c`);
for (const name of names) write(name, "");
write(MARKUP, fs.readFileSync(`${ROOT}/samples/compilalinb.c`));
const options = ["--only", "return,constants", "--unconfined", "--report", "class.html"];
assert.throws(() => linbc("test", "--each", ...names, MARKUP, ...options), { status: 1 });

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
