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
import { say } from "./catalogue.generated.js";
import { reasonOf } from "./core.ts";
import { sentence, withCode } from "./messages.ts";
import type { Language, Work } from "./protocol.generated.ts";
import { pack } from "./work.ts";

/** Each file's title, its name for `--emit`, and its suffix. */
const MACHINE_FILES = [
  [say.play_object(), "obj", "o"],
  [say.play_assembly(), "asm", "s"],
  [say.play_listing(), "listing", "lst"],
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
  const rows = [
    row(say.page_source(), language.id, [
      button(say.play_save(), () => saveFile(source, work.text)),
    ]),
  ];
  for (const [title, kind, suffix] of language.isCompiled ? MACHINE_FILES : []) {
    const at = (level: Level) => button(`-${level}`, () => download(kind, suffix, level));
    rows.push(row(title, suffix, [at("O0"), at("O2")]));
  }
  if (language.hasStackMachine) {
    rows.push(
      row(say.play_stack_machine_code(), "vm", [
        button(say.play_save(), () => download("vm", "vm", "O2")),
      ]),
    );
  }

  showDialog(say.play_download(), [
    ...rows,
    html("p", {}, language.isCompiled ? withCode(say.play_levels()) : []),
    problem,
  ]);
}

export async function showLink(work: Work) {
  const link = new URL(location.href);
  link.hash = `${link.hash ? `${link.hash}&` : ""}program=${await pack(work)}`;
  const field = html("input", {
    class: "link",
    readonly: "",
    "aria-label": say.play_link(),
  }) as HTMLInputElement;
  const copied = html("p", { role: "status" }, [say.play_link_holds_all()]);
  field.value = link.href;
  showDialog(say.play_share(), [copied, field]);
  field.select();
  try {
    await navigator.clipboard.writeText(link.href);
    copied.prepend(html("b", {}, [`${say.play_copied()} `]));
  } catch {
    // The browser forbids it, and the link is selected for the user to copy.
  }
}

export function showHelp() {
  showDialog(say.play_help(), [
    html("p", {}, [say.play_about()]),
    definitions([
      [keyCaps(["Ctrl", "Enter"]), say.play_key_run()],
      [keyCaps(["F10", "F9"]), say.play_key_step()],
      [keyCaps(["Esc"]), say.play_key_stop()],
    ]),
    html("h3", {}, [say.play_keys_in_views()]),
    keyList(),
  ]);
}
