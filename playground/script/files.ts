// Files that the user chooses, or drops on the page. The compiler reads them as the command would.

import { html, showDialog } from "../../src/output/explorer/script/elements.js";
import { say } from "./catalogue.generated.js";
import { type Core, reasonOf } from "./core.ts";
import type { Work } from "./protocol.generated.ts";
import { newWork } from "./work.ts";

/** Browsers give a site about 5 million characters of storage, and the editor checks at each key. */
const MAX_FILE_BYTES = 2 << 20;

async function readFile(file: File, core: Core, usualLanguage: string) {
  if (file.size > MAX_FILE_BYTES) throw new Error(say.play_file_too_large());
  const bytes = [...new Uint8Array(await file.arrayBuffer())];
  const { name, language, text } = core.ask({ ask: "open", name: file.name, bytes });
  return newWork(language ?? usualLanguage, name, text);
}

/** Tells the user of those that cannot be read. `usualLanguage` is for one whose own is unclear. */
export async function readFiles(files: File[], core: Core, usualLanguage: string) {
  const works: Work[] = [];
  const problems: Element[] = [];
  for (const file of files) {
    try {
      works.push(await readFile(file, core, usualLanguage));
    } catch (error) {
      problems.push(html("p", {}, [`${file.name}: ${reasonOf(error)}.`]));
    }
  }
  if (problems.length) showDialog(say.play_cannot_open(), problems);
  return works;
}

/** Takes files before the editor does, which would put their text into the present program. */
export function acceptDroppedFiles(open: (files: File[]) => void) {
  const intercept = (event: DragEvent) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
    if (event.type !== "drop") return;
    document.querySelector("dialog")?.close();
    open([...event.dataTransfer.files]);
  };
  addEventListener("dragover", intercept, { capture: true });
  addEventListener("drop", intercept, { capture: true });
}
