// The dialogs: downloads, a link to share, and help.

import type { Level } from "../../src/output/explorer/script/data.generated.ts";
import {
  button,
  definitions,
  html,
  showDialog,
} from "../../src/output/explorer/script/elements.js";
import { keyCaps, keyList } from "../../src/output/explorer/script/keys.js";
import type { Background } from "./background.ts";
import { reasonOf } from "./core.ts";
import { sentence, withCode } from "./messages.ts";
import type { Language, Work } from "./protocol.generated.ts";
import { pack } from "./work.ts";

/** Each file's title, its name for `--emit`, and its suffix. */
const MACHINE_FILES = [
  ["Object", "obj", "o"],
  ["Assembly", "asm", "s"],
  ["Listing", "listing", "lst"],
];

function saveFile(name: string, contents: BlobPart) {
  const address = URL.createObjectURL(new Blob([contents], { type: "application/octet-stream" }));
  html("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}

export function showDownloads(work: Work, language: Language, background: Background) {
  const problem = html("p", { class: "outcome failed", role: "alert" });
  async function download(kind: string, suffix: string, level: Level) {
    try {
      const bytes = await background.ask({ ask: "file", work, kind, optimise: level === "O2" });
      if (bytes) saveFile(`${work.name}.${suffix}`, bytes);
      problem.replaceChildren();
    } catch (error) {
      problem.replaceChildren(...withCode(sentence(reasonOf(error))));
    }
  }
  const row = (title: string, suffix: string, buttons: Element[]) =>
    html("div", { class: "download", role: "group", "aria-label": title }, [
      html("span", {}, [title, html("code", {}, [`${work.name}.${suffix}`])]),
      ...buttons,
    ]);

  const source = `${work.name}.${language.id}`;
  const rows = [row("Source", language.id, [button("Save", () => saveFile(source, work.text))])];
  for (const [title, kind, suffix] of language.isCompiled ? MACHINE_FILES : []) {
    const at = (level: Level) => button(`-${level}`, () => download(kind, suffix, level));
    rows.push(row(title, suffix, [at("O0"), at("O2")]));
  }
  if (language.hasStackMachine) {
    rows.push(row("Stack-machine code", "vm", [button("Save", () => download("vm", "vm", "O2"))]));
  }
  const levels =
    "`-O0` translates line by line, and `-O2` optimises. The code is for x86-64 Linux.";
  showDialog("Download", [
    ...rows,
    html("p", {}, language.isCompiled ? withCode(levels) : []),
    problem,
  ]);
}

export async function showLink(work: Work) {
  const link = new URL(location.href);
  link.hash = `${link.hash ? `${link.hash}&` : ""}program=${await pack(work)}`;
  const field = html("input", {
    class: "link",
    readonly: "",
    "aria-label": "Link",
  }) as HTMLInputElement;
  const copied = html("p", { role: "status" }, [
    "The link itself holds the program and its input.",
  ]);
  field.value = link.href;
  showDialog("Share", [copied, field]);
  field.select();
  try {
    await navigator.clipboard.writeText(link.href);
    copied.prepend(html("b", {}, ["Copied. "]));
  } catch {
    // The browser forbids it, and the link is selected for the user to copy.
  }
}

export function showHelp() {
  const about = `The whole compiler runs in this page, and nothing that you write leaves it. Each of your
    programs is kept in this browser, under Open, until you delete it. You can also drop a file on the page.`;
  showDialog("Help", [
    html("p", {}, [about]),
    definitions([
      [keyCaps(["Ctrl", "Enter"]), "Run to the end"],
      [keyCaps(["F10", "F9"]), "Step forwards or back"],
      [keyCaps(["Esc"]), "Stop a run. In the editor, Esc and then Tab leaves it."],
    ]),
    html("h3", {}, ["In the views of the compiled code"]),
    keyList(),
  ]);
}
