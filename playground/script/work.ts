// Programs that come from outside the editor: the samples, and links.

import { say } from "./catalogue.generated.js";
import type { Language, Work } from "./protocol.generated.ts";

interface Sample extends Partial<Work> {
  /** The code of a message. */
  title: keyof typeof say & `sample_${string}`;
  file: string;
  text: string;
}

/** `samples.json`, with each file's text. */
declare const SAMPLES: Sample[];

/** A short link could otherwise unpack to gigabytes. */
const MAX_LINK_LENGTH = 4 << 20;

/** Takes a language's suffix off a file's name, if it has one. */
export function splitFileName(typed: string, languages: Language[]) {
  const [, stem, suffix = ""] = /^(.*)\.(\w+)$/.exec(typed.trim()) ?? [];
  const language = languages.find(({ suffixes }) => suffixes.includes(suffix.toLowerCase()));
  return { name: (language ? stem : typed.trim()) || "program", language };
}

export function newWork(language: string, name = "program", text = ""): Work {
  return { name, language, text, strict: false, entry: "", arguments: [], input: "" };
}

/** Reads a program from a link or from storage, where any field may be missing or wrong. */
export function asWork(value: unknown, languages: Language[]): Work | null {
  const given: Record<string, unknown> = Object(value);
  const text = (field: string) => (typeof given[field] === "string" ? given[field] : "");
  const language = languages.find(({ suffixes }) => suffixes.includes(text("language")));
  if (!language) return null;
  return {
    name: splitFileName(text("name"), [language]).name,
    language: language.id,
    text: text("text"),
    strict: given.strict === true,
    entry: text("entry"),
    arguments: Array.isArray(given.arguments) ? given.arguments.map(String) : [],
    input: text("input"),
  };
}

export function samples(languages: Language[]) {
  return SAMPLES.flatMap((sample) => {
    const { name, language } = splitFileName(sample.file, languages);
    const work = asWork({ ...sample, name, language: language?.id }, languages);
    return work ? [{ title: say[sample.title](), work }] : [];
  });
}

/** Whether the user has written anything: a text, or another name or input for a sample. */
export function isWorthKeeping({ name, text, input }: Work) {
  const sample = SAMPLES.find((each) => each.text === text);
  if (!sample) return text.trim() !== "";
  return !sample.file.startsWith(`${name}.`) || input !== (sample.input ?? "");
}

export function bytesOfBase64(text: string) {
  return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
}

/** The work as deflated JSON, in the URL's kind of base 64. */
export async function pack(work: Work) {
  const stream = new Blob([JSON.stringify(work)])
    .stream()
    .pipeThrough(new CompressionStream("deflate-raw"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** Gives `null` for a link that is cut short or damaged. */
export async function unpack(packed: string, languages: Language[]) {
  try {
    const bytes = bytesOfBase64(packed.replaceAll("-", "+").replaceAll("_", "/"));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate-raw"));
    const reader = stream.pipeThrough(new TextDecoderStream()).getReader();
    let json = "";
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      json += chunk.value;
      if (json.length > MAX_LINK_LENGTH) return null;
    }
    return asWork(JSON.parse(json), languages);
  } catch {
    return null;
  }
}
