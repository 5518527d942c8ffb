// What the tests of the playground's page share. `make playground` must have built it.

import fs from "node:fs";
import { after } from "node:test";
import { ROOT, launch, linkTo, serve, texts, visit } from "./support.js";

export const [browser, site] = await Promise.all([launch(), serve()]);
after(() => Promise.all([browser.close(), site.close()]));

export const FACTORIAL = fs.readFileSync(`${ROOT}/samples/fact.linb`, "utf8");

/** Waits until the page has started, and has opened the program in its address. */
export async function loaded(page) {
  await page.locator(".run").waitFor();
  await page.waitForFunction(() => !location.hash.includes("program="));
  return page;
}

export async function open(t, work, { device, url = site.url } = {}) {
  return loaded(await visit(t, browser, url + (work ? linkTo(work) : ""), device));
}

export const action = (page, name) => page.locator(".run .buttons").getByRole("button", { name });
export const tab = (page, name) =>
  page.locator("#view-bar").getByRole("button", { name, exact: true });
export const outcome = (page, hasText) => page.locator(".outcome", { hasText }).waitFor();
export const output = (page) => page.locator(".output pre").textContent();
export const variables = (page) => texts(page.locator(".variable"));

/** The text in the editor, which must be short enough to be drawn whole. */
export function source(page) {
  return page.locator(".cm-content").evaluate((content) => {
    const copy = content.cloneNode(true);
    for (const widget of copy.querySelectorAll("[contenteditable=false]")) widget.remove();
    return [...copy.querySelectorAll(".cm-line")].map((line) => line.textContent).join("\n");
  });
}

export async function run(page, ending = "Ended") {
  await action(page, "Run").click();
  await outcome(page, ending);
  return output(page);
}

export async function clickLine(page, line) {
  await page
    .locator(".cm-line")
    .nth(line - 1)
    .click();
}

/** A dialog that has closed stays in the page until the next frame, and its controls with it. */
async function showOpenDialog(page) {
  await page.waitForFunction(() => !document.querySelector("dialog"));
  await page.getByRole("button", { name: "Open" }).click();
}

export async function pickFile(page, path) {
  await showOpenDialog(page);
  await page.locator("input[type=file]").setInputFiles(path);
}

/** Presses the first button of the Open dialog that has a text. */
export async function choose(page, hasText) {
  await showOpenDialog(page);
  await page.locator("dialog button", { hasText }).first().click();
  await page.locator("dialog").waitFor({ state: "detached" });
}
