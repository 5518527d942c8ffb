// What the browser tests share: the browser, the compiler, and ways to read a page.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import http from "node:http";
import os from "node:os";
import path from "node:path";
import { setTimeout } from "node:timers/promises";
import zlib from "node:zlib";
import { chromium, firefox } from "playwright-core";

export const ROOT = path.join(import.meta.dirname, "../..");
export const LAPTOP = { viewport: { width: 1366, height: 768 } };
export const SHORT_WINDOW = { viewport: { width: 1280, height: 400 } };
const phone = (width, height) => ({ viewport: { width, height }, hasTouch: true, isMobile: true });
export const PHONE = phone(390, 844);
export const SMALL_PHONE = phone(320, 550);
export const SIDEWAYS_PHONE = phone(667, 330);

/** Only a failure waits this many milliseconds, and a busy machine must not cause one. */
const TIMEOUT = Number(process.env.LINBC_TIMEOUT ?? 90_000);
const BROWSER = process.env.LINBC_BROWSER ?? "chromium";
/** Each browser's commands, and how to start it. Firefox is driven through WebDriver BiDi. */
const BROWSERS = {
  chromium: {
    commands: ["chromium", "chromium-browser", "google-chrome"],
    start: (executablePath) =>
      chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] }),
  },
  firefox: {
    commands: ["firefox-esr", "firefox"],
    start: (executablePath) =>
      firefox.launch({ executablePath, channel: "moz-firefox", downloadsPath: downloads }),
  },
};

const LINBC = process.env.LINBC ?? path.join(ROOT, "target/debug/linbc");
// linbc speaks English here, whatever the developer's locale.
process.env.LANGUAGE = "en";
export const folder = fs.mkdtempSync(path.join(os.tmpdir(), "linbc-"));
process.on("exit", () => fs.rmSync(folder, { recursive: true }));

const downloads = path.join(folder, "downloads");

/** Runs the compiler in `folder`, and gives the bytes that it printed. */
export function linbc(...args) {
  return execFileSync(LINBC, args, { cwd: folder, maxBuffer: 1 << 28 });
}

export function write(name, text) {
  fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
  fs.writeFileSync(path.join(folder, name), text);
}

export function launch() {
  const { commands, start } = BROWSERS[BROWSER];
  const folders = process.env.PATH.split(path.delimiter);
  const candidates = folders.flatMap((each) => commands.map((name) => path.join(each, name)));
  const executablePath = candidates.find((candidate) => fs.existsSync(candidate));
  assert(executablePath, `${commands[0]} is not on the path`);
  return start(executablePath);
}

/** Opens a page for the length of a test, which fails if the page's script does. */
export async function visit(t, browser, url, device = LAPTOP) {
  const context = await browser.newContext({ locale: "en-US", ...device });
  context.setDefaultTimeout(TIMEOUT);
  const errors = [];
  context.on("page", (tab) => tab.on("pageerror", (error) => errors.push(error.stack)));
  const page = await context.newPage();
  t.after(async () => {
    await context.close();
    assert.deepEqual(errors, []);
  });
  await page.goto(url);
  return page;
}

export async function texts(locator) {
  return (await locator.allTextContents()).map((text) => text.trim());
}

export async function press(page, ...keys) {
  for (const key of keys) await page.keyboard.press(key);
}

/** Playwright cannot touch the screen in Firefox, so there it clicks. */
export function tap(locator) {
  return BROWSER === "firefox" ? locator.click() : locator.tap();
}

/** Clicks a button, and gives the name and the bytes of the file that the browser then saves. */
export async function download(button) {
  if (BROWSER !== "firefox") {
    const [saved] = await Promise.all([button.page().waitForEvent("download"), button.click()]);
    return [saved.suggestedFilename(), fs.readFileSync(await saved.path())];
  }
  // Playwright reports none in Firefox. There the file stays empty until it is whole.
  fs.mkdirSync(downloads, { recursive: true });
  await button.click();
  for (const start = Date.now(); Date.now() - start < TIMEOUT; await setTimeout(20)) {
    const name = fs.readdirSync(downloads).find((each) => !each.endsWith(".part"));
    const bytes = name && fs.readFileSync(path.join(downloads, name));
    if (!bytes?.length) continue;
    fs.rmSync(path.join(downloads, name));
    return [name, bytes];
  }
  throw new Error("nothing was downloaded");
}

export function pane(page, title) {
  return page.locator(".pane", { has: page.locator("h2", { hasText: title }) });
}

/** Whether a user would see an element at its own place, with nothing over it or cut off. */
export function isInSight(locator) {
  return locator.evaluate((element) => {
    const { left, right, top, bottom } = element.getBoundingClientRect();
    // A row of a pane may be wider than the pane, which then scrolls.
    const end = element.matches(".row, .cm-line") ? left + 40 : right - 4;
    const found = [left + 4, end].map((x) => document.elementFromPoint(x, (top + bottom) / 2));
    return top >= 0 && bottom <= innerHeight && found.every((each) => element.contains(each));
  });
}

export async function assertAllInSight(page, selector) {
  const all = await page.locator(selector).filter({ visible: true }).all();
  assert(all.length, selector);
  for (const each of all) assert(await isInSight(each), `${await each.textContent()} is cut off`);
}

/** Waits until the browser has laid out and painted all that has changed. */
export function nextFrame(page) {
  return page.evaluate(
    () => new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve))),
  );
}

export async function heightOf(locator) {
  return (await locator.boundingBox())?.height ?? 0;
}

const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };
export const PLAYGROUND = process.env.PLAYGROUND ?? path.join(ROOT, "target/playground");

/** Serves the playground as plain files, in a folder of a site on this computer. */
export async function serve() {
  const server = http.createServer((request, response) => {
    const name = request.url.replace("/course/", "") || "index.html";
    if (!fs.readdirSync(PLAYGROUND).includes(name)) return response.writeHead(404).end();
    response.writeHead(200, { "content-type": TYPES[path.extname(name)] ?? "text/plain" });
    response.end(fs.readFileSync(path.join(PLAYGROUND, name)));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const close = () => server.close().closeAllConnections();
  return { url: `http://127.0.0.1:${server.address().port}/course/`, close };
}

/** The end of an address that opens the playground on this work. */
export function linkTo(work) {
  return `#program=${zlib.deflateRawSync(JSON.stringify(work)).toString("base64url")}`;
}
