// The user's programs, kept in the browser until the user deletes them.
//
// All tabs share `localStorage`, with no lock. So each program has a key of its own, and a key is
// written only once: saving writes a new key, and then removes the one that this tab had. Two tabs
// that edit the same program therefore leave two programs, and neither can overwrite the other's.

import type { Language, Work } from "./protocol.generated.ts";
import { asWork, isWorthKeeping } from "./work.ts";

const PROGRAM_PREFIX = "linbc program ";
/** In `sessionStorage`: what this tab shows, so that a reload shows the same. */
const TAB_KEY = "linbc tab";
/** Version 0.1.0 kept the latest program under the first key, and a list under the second. */
const [OLD_CURRENT_KEY, OLD_LIST_KEY] = ["linbc work", "linbc earlier work"];

export interface SavedProgram {
  /** `null` if it is still under a key of version 0.1.0. */
  key: string | null;
  work: Work;
  /** When it was last changed, in milliseconds since 1970. */
  time: number;
  /** Whether `time` is only when it was found, because version 0.1.0 kept no dates. */
  isUndated: boolean;
}

type Store = "sessionStorage" | "localStorage";

/** Gives `null` if the browser forbids storage, or has no room left. */
function using<T>(store: Store, action: (storage: Storage) => T) {
  try {
    return action(window[store]);
  } catch {
    return null;
  }
}

function read(store: Store, key: string): unknown {
  return using(store, (storage) => JSON.parse(storage.getItem(key) ?? "null"));
}

/** Tells whether it could. */
function write(store: Store, key: string, value: unknown) {
  return using(store, (storage) => storage.setItem(key, JSON.stringify(value))) !== null;
}

function remove(store: Store, key: string) {
  using(store, (storage) => storage.removeItem(key));
}

function writeOld(key: string, works: Work[]) {
  if (works.length) write("localStorage", key, key === OLD_LIST_KEY ? works : works[0]);
  else remove("localStorage", key);
}

/** Gives the new key, or `null` if the program could not be stored. */
function add(work: Work, time = Date.now(), isUndated = false) {
  const key = PROGRAM_PREFIX + crypto.getRandomValues(new Uint32Array(3)).join("-");
  return write("localStorage", key, { work, time, isUndated }) ? key : null;
}

/** Arguments and options are not enough to tell two programs apart. */
const identity = ({ name, language, text, input }: Work) =>
  JSON.stringify([name, language, text, input]);

export class Library {
  /** The key that this tab's next save replaces, if there is one. */
  private key: string | null = null;
  /** What this tab last opened or saved. */
  private saved: Work | null = null;
  /** Whether this tab's program is missing from storage, because the browser refused it. */
  isUnsaved = false;

  constructor(private readonly languages: Language[]) {}

  /** What a tab starts with: its own program after a reload, or else a copy of the latest. */
  restore(): { work: Work; key: string | null } | null {
    const tab: Record<string, unknown> = Object(read("sessionStorage", TAB_KEY));
    const own = asWork(tab.work, this.languages);
    if (own) return { work: own, key: typeof tab.key === "string" ? tab.key : null };
    const work =
      asWork(read("sessionStorage", OLD_CURRENT_KEY), this.languages) ??
      asWork(read("localStorage", OLD_CURRENT_KEY), this.languages) ??
      this.list()[0]?.work;
    return work ? { work, key: null } : null;
  }

  /** Every program, the latest first. Those that are stored twice are listed once. */
  list() {
    const seen = new Set<string>();
    return this.all().filter(({ work }) => !seen.has(identity(work)) && seen.add(identity(work)));
  }

  /** Makes a program this tab's own. With a `key`, edits replace what is stored there. */
  open(work: Work, key: string | null) {
    [this.key, this.saved] = [key, structuredClone(work)];
    this.keep(work);
  }

  /** Stores this tab's program if it is not in the list, as when another tab has changed it. */
  keep(work: Work) {
    const isListed = this.all().some((other) => isSameProgram(other.work, work));
    const isMissing = !isListed && isWorthKeeping(work);
    const key = isMissing ? add(work) : null;
    this.key = key ?? this.key;
    this.isUnsaved = isMissing && !key;
    write("sessionStorage", TAB_KEY, { key: this.key, work });
  }

  /** Call as the tab closes. Another tab may have opened this one's program, and edited it. */
  close(work: Work) {
    if (this.key) this.keep(work);
  }

  /** Makes the next save a new program, and leaves the present one as it is. */
  branch() {
    this.key = null;
  }

  save(work: Work) {
    // A run's arguments alone are no reason to copy a program that this tab does not own.
    const isChanged = this.key
      ? JSON.stringify(work) !== JSON.stringify(this.saved)
      : !this.saved || !isSameProgram(work, this.saved);
    if (isChanged || this.isUnsaved) {
      const key = isWorthKeeping(work) ? add(work) : null;
      this.isUnsaved = isWorthKeeping(work) && !key;
      if (!this.isUnsaved) {
        if (this.key) remove("localStorage", this.key);
        [this.key, this.saved] = [key, structuredClone(work)];
      }
    }
    write("sessionStorage", TAB_KEY, { key: this.key, work });
  }

  delete(work: Work) {
    const copies = this.all().filter((other) => isSameProgram(other.work, work));
    for (const { key } of copies) if (key) remove("localStorage", key);
    for (const key of [OLD_CURRENT_KEY, OLD_LIST_KEY]) {
      const others = this.oldPrograms(key).filter((other) => !isSameProgram(other, work));
      writeOld(key, others);
    }
  }

  private all() {
    const unmoved = this.migrate();
    const keys = using("localStorage", (storage) => Object.keys(storage)) ?? [];
    const programs = keys.flatMap((key): SavedProgram | [] => {
      if (!key.startsWith(PROGRAM_PREFIX)) return [];
      const { work: given, time, isUndated } = Object(read("localStorage", key));
      const work = asWork(given, this.languages);
      return work ? { key, work, time: Number(time) || 0, isUndated: isUndated === true } : [];
    });
    return [...programs, ...unmoved].toSorted((a, b) => b.time - a.time);
  }

  /** The programs that version 0.1.0 left under one of its keys. */
  private oldPrograms(oldKey: string) {
    const items = [read("localStorage", oldKey)].flat();
    return items.flatMap((item) => asWork(item, this.languages) ?? []).filter(isWorthKeeping);
  }

  /**
   * Gives each program of version 0.1.0 a key of its own. Those that do not fit stay under the old
   * key, and are returned.
   */
  private migrate() {
    let time = Date.now();
    return [OLD_CURRENT_KEY, OLD_LIST_KEY].flatMap((key) => {
      const left = this.oldPrograms(key).filter((work) => !add(work, --time, true));
      writeOld(key, left);
      return left.map((work): SavedProgram => ({ key: null, work, time, isUndated: true }));
    });
  }
}

export function isSameProgram(a: Work, b: Work) {
  return identity(a) === identity(b);
}
