// Where a program comes from and is kept: the samples, the browser's storage, and links.

import type { Language, Work } from "./core.ts";

interface Sample extends Partial<Work> {
  title: string;
  file: string;
  text: string;
}

/** `samples.json`, with each file's text. */
declare const SAMPLES: Sample[];

const CURRENT_KEY = "linbc work";
const SHELF_KEY = "linbc earlier work";
const MOST_SHELVED = 10;
/** A short link could otherwise unpack to gigabytes. */
const MOST_LINK_BYTES = 4 << 20;

/** Takes what it can from a value that anyone may have made. */
function asWork(value: unknown, languages: Language[]): Work | null {
  const given: Record<string, unknown> = Object(value);
  const text = (field: string) => (typeof given[field] === "string" ? given[field] : "");
  const language = languages.find(({ suffixes }) => suffixes.includes(text("language")));
  if (!language) return null;
  return {
    name: text("name") || "program",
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
    const [name, language] = sample.file.split(".");
    const work = asWork({ ...sample, name, language }, languages);
    return work ? [{ title: sample.title, work }] : [];
  });
}

export function isWorthKeeping({ text }: Work) {
  return text.trim() !== "" && !SAMPLES.some((sample) => sample.text === text);
}

type Store = "sessionStorage" | "localStorage";

/** A browser may forbid storage, or have no room left. */
function stored(store: Store, key: string): unknown {
  try {
    return JSON.parse(window[store].getItem(key) ?? "null");
  } catch {
    return null;
  }
}

function put(store: Store, key: string, value: unknown) {
  try {
    window[store].setItem(key, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

/** Each tab has its own work, and a new tab starts with the last that was changed. */
export function savedWork(languages: Language[]) {
  const own = asWork(stored("sessionStorage", CURRENT_KEY), languages);
  return own ?? asWork(stored("localStorage", CURRENT_KEY), languages);
}

/** Tells whether it could. */
export function save(work: Work) {
  return [
    put("sessionStorage", CURRENT_KEY, work),
    put("localStorage", CURRENT_KEY, work),
  ].includes(true);
}

/** The programs that a sample or a link has taken the place of, latest first. */
export function shelved(languages: Language[]) {
  const list = stored("localStorage", SHELF_KEY);
  return Array.isArray(list) ? list.flatMap((item) => asWork(item, languages) ?? []) : [];
}

export function shelve(work: Work, languages: Language[]) {
  const others = shelved(languages).filter(({ text }) => text !== work.text);
  if (isWorthKeeping(work))
    put("localStorage", SHELF_KEY, [work, ...others].slice(0, MOST_SHELVED));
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
  let size = 0;
  const limit = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller) {
      if ((size += chunk.length) > MOST_LINK_BYTES) controller.error();
      else controller.enqueue(chunk);
    },
  });
  try {
    const bytes = bytesOfBase64(packed.replaceAll("-", "+").replaceAll("_", "/"));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate-raw"));
    return asWork(await new Response(stream.pipeThrough(limit)).json(), languages);
  } catch {
    return null;
  }
}
