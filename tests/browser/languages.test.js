// The playground and the explorer in Portuguese and Spanish, above all on phones.

import assert from "node:assert/strict";
import { test } from "node:test";
import { action, browser, loaded, open, outcome, site, tab } from "./playground.js";
import { PHONE, ROOT, SIDEWAYS_PHONE, SMALL_PHONE, assertAllInSight } from "./support.js";
import { folder, linbc, tap, texts, visit } from "./support.js";

const CONTROLS = "header button, .language, #bar button, #bar select, #writing .title > *";
const ENGLISH = /\b(the|is|of|and|line|step|Run|Close)\b/;
const DIVIDES = { language: "micro", text: "inicio escribir(1 / 0); fin" };

const lang = (page) => page.locator("html").getAttribute("lang");

/** A browser whose user prefers these languages. */
async function visitAs(t, languages, url, device) {
  const page = await visit(t, browser, "about:blank", device);
  await page.addInitScript(
    (value) => Object.defineProperty(navigator, "languages", { value }),
    languages,
  );
  await page.goto(url);
  return page;
}

/** Checks the page's own words, with its titles and labels, but not the program's or the IR's. */
async function assertHasNoEnglish(page) {
  const words = await page.evaluate(() => {
    const copy = document.body.cloneNode(true);
    for (const code of copy.querySelectorAll(
      "script, noscript, code, .rows, .graph, .cm-content, .source, .passes .name",
    ))
      code.remove();
    const tips = [...copy.querySelectorAll("*")].flatMap((each) => [
      each.title,
      each.ariaLabel,
      each.childElementCount ? "" : each.textContent,
    ]);
    return tips.join("\n");
  });
  assert.doesNotMatch(words, ENGLISH);
}

for (const [size, device] of Object.entries({ PHONE, SMALL_PHONE, SIDEWAYS_PHONE })) {
  test(`the playground follows a Portuguese browser, and fits: ${size}`, async (t) => {
    const page = await loaded(await visitAs(t, ["de", "pt-PT", "en"], site.url, device));
    assert.equal(await lang(page), "pt-BR");
    for (let count = 0; count < 3; count++) await tap(action(page, "Passo"));
    await outcome(page, "Depois de 2 passos");
    await assertAllInSight(page, `${CONTROLS}, .buttons button, .outcome`);
    await assertHasNoEnglish(page);

    await tap(tab(page, "Passes"));
    await page.locator(".purpose").waitFor();
    await assertAllInSight(page, `${CONTROLS}, #status, .tabs button`);
    for (const name of ["Baixar", "Abrir", "Ajuda"]) {
      await tap(page.getByRole("button", { name }));
      await assertHasNoEnglish(page);
      await tap(page.getByRole("button", { name: "Fechar" }));
    }
  });
}

test("the menu changes the compiler's language too, keeps the program, and is remembered", async (t) => {
  const page = await open(t, DIVIDES, { device: SMALL_PHONE });
  assert.deepEqual(await texts(page.locator(".message")), ["warning, line 1 this divides by zero"]);
  await page.locator(".language select").selectOption("es");
  await page
    .locator(".message", { hasText: "advertencia, línea 1 esto divide por cero" })
    .waitFor();
  await page.reload();
  await tap(action(await loaded(page), "Ejecutar"));
  await outcome(page, "Línea 1: división por cero.");
  await assertAllInSight(page, `${CONTROLS}, .buttons button`);
  assert.equal(await lang(page), "es");
});

test("the explorer is Portuguese in every view, and has no Spanish", async (t) => {
  linbc(`${ROOT}/samples/sieve.lpis`, "-o", "sieve.html");
  const url = `file://${folder}/sieve.html`;
  const page = await visitAs(t, ["es-AR", "pt-BR"], url, PHONE);
  await tap(page.locator(".row:has(.bytes)").first());
  await page.locator(".encoding").waitFor();
  await page.locator(".row", { hasText: "(linha " }).first().waitFor();
  for (const view of await page.locator("#view-bar button").all()) {
    await assertHasNoEnglish(page);
    await tap(view);
    await assertAllInSight(page, "header button, .language, .tabs button, #status");
  }
  await page.keyboard.press("i");
  await page.locator("dialog", { hasText: "Como ler a IR" }).waitFor();
  await assertHasNoEnglish(page);
  assert.equal(await lang(page), "pt-BR");

  await page.goto(`${url}?lang=EN_gb`);
  await page.locator("h2", { hasText: "Source" }).waitFor();
  assert.equal(await lang(page), "en");
});
