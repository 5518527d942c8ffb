// What the browser tests share: Chromium, the compiler, and ways to read a page.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import http from "node:http";
import os from "node:os";
import path from "node:path";
import zlib from "node:zlib";
import { chromium } from "playwright-core";

export const ROOT = path.join(import.meta.dirname, "../..");
export const LAPTOP = { viewport: { width: 1366, height: 768 } };
export const PHONE = { viewport: { width: 390, height: 844 }, hasTouch: true, isMobile: true };

const LINBC = process.env.LINBC ?? path.join(ROOT, "target/debug/linbc");
export const folder = fs.mkdtempSync(path.join(os.tmpdir(), "linbc-"));
process.on("exit", () => fs.rmSync(folder, { recursive: true }));

/** Runs the compiler in `folder`, and gives the bytes that it printed. */
export function linbc(...args) {
  return execFileSync(LINBC, args, { cwd: folder, maxBuffer: 1 << 28 });
}

export function write(name, text) {
  fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
  fs.writeFileSync(path.join(folder, name), text);
}

export function launch() {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const folders = process.env.PATH.split(path.delimiter);
  const candidates = folders.flatMap((each) => names.map((name) => path.join(each, name)));
  const executablePath = candidates.find((candidate) => fs.existsSync(candidate));
  assert(executablePath, "Chromium is not on the path");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

/** Opens a page for the length of a test, which fails if the page's script does. */
export async function visit(t, browser, url, device = LAPTOP) {
  const context = await browser.newContext(device);
  // Only a failure waits this long, and a busy machine must not cause one.
  context.setDefaultTimeout(90_000);
  const page = await context.newPage();
  const errors = [];
  page.on("pageerror", (error) => errors.push(error.stack));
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

export function pane(page, title) {
  return page.locator(".pane", { has: page.locator("h2", { hasText: title }) });
}

/** Whether a user would see an element at its own place, with nothing over it or cut off. */
export function isInSight(locator) {
  return locator.evaluate((element) => {
    const { left, right, top, bottom } = element.getBoundingClientRect();
    // A row of a pane may be wider than the pane, which then scrolls.
    const end = element.matches(".row") ? left + 40 : right - 4;
    const found = [left + 4, end].map((x) => document.elementFromPoint(x, (top + bottom) / 2));
    return top >= 0 && bottom <= innerHeight && found.every((each) => element.contains(each));
  });
}

export async function assertAllInSight(page, selector) {
  const all = await page.locator(selector).filter({ visible: true }).all();
  assert(all.length, selector);
  for (const each of all) assert(await isInSight(each), `${await each.textContent()} is cut off`);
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
