// Follows commands and jumps through edits, in the languages that jump by number.
//
// A command's identity belongs to its characters, and a jump's to the digits of its number. Both
// are ranges of the text that every edit maps to their new places, so they outlast lines that are
// half typed, joined or commented out. A jump is bound to a command once, when its number is typed.
// From then on the number is worked out from where that command is.

import type { ChangeDesc, Text } from "@codemirror/state";
import type { Outline } from "../protocol.generated.ts";

export interface Range {
  from: number;
  to: number;
}

/** The range is empty while the command's line has no command, since it may be typed again. */
export interface Command extends Range {
  id: symbol;
}

export interface Jump extends Range {
  /** The command that it is bound to, or `null` until some command has its number. */
  target: symbol | null;
  /** The number that the user typed, or last accepted. */
  original: number;
  /** Whether its line reads as a jump at present. If not, its digits are left alone. */
  isActive: boolean;
}

export interface Tracking {
  doc: Text;
  /** The line of each command that the compiler counts. */
  lines: number[];
  /** In the order of the text. Two that were joined share a line. */
  commands: Command[];
  /** In the order of the text. */
  jumps: Jump[];
  /** For each command that was deleted, the one that its jumps go to instead. */
  successors: ReadonlyMap<symbol, symbol>;
}

/** Text that was cut or copied, with the commands and jumps in it. They count from its start. */
export interface Clip {
  text: string;
  commands: Command[];
  jumps: Jump[];
}

export function untracked(doc: Text): Tracking {
  return { doc, lines: [], commands: [], jumps: [], successors: new Map() };
}

/** The index of the first item that passes a test which all the later ones pass too. */
function firstIndex<T>(items: T[], passes: (item: T) => boolean) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (passes(items[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

const byPosition = (a: Range, b: Range) => a.from - b.from;
const isEmpty = ({ from, to }: Range) => from === to;

function shifted<T extends Range>(range: T, by: number): T {
  return { ...range, from: range.from + by, to: range.to + by };
}

export function numberOf({ doc }: Tracking, { from, to }: Range) {
  return Number(doc.sliceString(from, to));
}

/** The command that has a number, if there is one. */
function commandNumbered({ doc, lines, commands }: Tracking, number: number) {
  if (!lines[number - 1]) return null;
  const start = doc.line(lines[number - 1]).from;
  return commands[firstIndex(commands, ({ from }) => from >= start)];
}

export function clipOf({ doc, commands, jumps }: Tracking, { from, to }: Range): Clip {
  const text = doc.sliceString(from, to);
  const start = to - text.trimStart().length;
  const inside = <T extends Range>(ranges: T[]) =>
    ranges
      .filter((range) => range.from >= start && range.to <= to && !isEmpty(range))
      .map((range) => shifted(range, -start));
  return { text: text.trim(), commands: inside(commands), jumps: inside(jumps) };
}

/** The part of a range that is on its first line of text, without the spaces around it. */
function trimmed(doc: Text, from: number, to: number): Range {
  const match = /\S(?:.*\S)?/.exec(doc.sliceString(from, to));
  if (!match) return { from: to, to };
  return { from: from + match.index, to: from + match.index + match[0].length };
}

/** Text that is typed before a command is not part of it, unless it replaces the command. */
function mapCommand(command: Command, changes: ChangeDesc, doc: Text): Command {
  const from = changes.mapPos(command.from, isEmpty(command) ? -1 : 1);
  return { id: command.id, ...trimmed(doc, from, changes.mapPos(command.to, 1)) };
}

/** Gives nothing for a jump whose number was edited. */
function mapJump(jump: Jump, changes: ChangeDesc, doc: Text): Jump[] {
  const [from, to] = [changes.mapPos(jump.from, 1), changes.mapPos(jump.to, -1)];
  let isEdited = /\d/.test(doc.sliceString(from - 1, from) + doc.sliceString(to, to + 1));
  changes.iterChangedRanges((start, end) => (isEdited ||= start < jump.to && end > jump.from));
  return isEdited ? [] : [{ ...jump, from, to }];
}

/** A command that was cut moves to where it is pasted. One that is still in the text is copied. */
function paste(tracking: Tracking, clip: Clip, start: number) {
  const present = new Set(tracking.commands.filter((it) => !isEmpty(it)).map(({ id }) => id));
  const ids = new Map(clip.commands.map(({ id }) => [id, present.has(id) ? Symbol() : id]));
  const moved = new Set(ids.values());
  const commands = clip.commands.map((it) => ({ ...shifted(it, start), id: ids.get(it.id)! }));
  const jumps = clip.jumps.map((jump) => ({
    ...shifted(jump, start),
    target: jump.target && (ids.get(jump.target) ?? jump.target),
  }));
  // Text that is pasted over a command, or on its blank line, takes on its identity too.
  const others = tracking.commands.filter(({ id }) => !moved.has(id));
  tracking.commands = [...commands, ...others].toSorted(byPosition);
  tracking.jumps = [...tracking.jumps, ...jumps];
}

/** Gives an identity to each new command, and a successor to each one whose line is gone. */
function identifyCommands(tracking: Tracking) {
  const { doc, lines } = tracking;
  const lineOf = ({ from }: Range) => doc.lineAt(from).number;
  const commands = tracking.commands.filter((command) => !isEmpty(command));
  const known = new Set(commands.map(lineOf));
  const textOf = (line: number) => trimmed(doc, doc.line(line).from, doc.line(line).to);
  const unknown = new Set(lines.filter((line) => !known.has(line)));
  const deleted: Command[] = [];
  // One that has lost all its characters is deleted if its place is now on another's line.
  // Otherwise it is whatever command is on its line, or it waits there for one.
  for (const command of tracking.commands.filter(isEmpty)) {
    const line = lineOf(command);
    if (known.has(line)) deleted.push(command);
    else commands.push(unknown.has(line) ? { id: command.id, ...textOf(line) } : command);
  }
  const claimed = new Set(commands.map(lineOf));
  for (const line of unknown)
    if (!claimed.has(line)) commands.push({ id: Symbol(), ...textOf(line) });
  tracking.commands = commands.toSorted(byPosition);
  if (!deleted.length) return;
  const successors = new Map(tracking.successors);
  for (const { id, from } of deleted) {
    const next = tracking.commands[firstIndex(tracking.commands, (it) => it.from >= from)];
    if (next) successors.set(id, next.id);
    else successors.delete(id);
  }
  tracking.successors = successors;
}

/** Adds the jumps that the compiler has found for the first time, and marks which are active. */
function identifyJumps(tracking: Tracking, outline: Outline) {
  const jumps = new Map(tracking.jumps.map((jump) => [jump.from, { ...jump, isActive: false }]));
  for (const { line, columns } of outline.targets) {
    const [from, to] = columns.map((column) => tracking.doc.line(line).from + column);
    const typed = { from, to, target: null, original: numberOf(tracking, { from, to }) };
    jumps.set(from, { ...(jumps.get(from) ?? typed), isActive: true });
  }
  tracking.jumps = [...jumps.values()].toSorted(byPosition);
}

/** Gives a function that finds a command, or its successor if it was deleted. */
function commandFinder({ commands, successors }: Tracking) {
  const present = new Map(commands.map((command) => [command.id, command]));
  return (id: symbol | null | undefined) => {
    while (id && !present.has(id)) id = successors.get(id);
    return id ? present.get(id) : undefined;
  };
}

/** Binds each jump that has no command to the one that has its number, if there is one now. */
function bindJumps(tracking: Tracking) {
  const find = commandFinder(tracking);
  for (const jump of tracking.jumps.filter((it) => it.isActive && !find(it.target))) {
    const command = commandNumbered(tracking, numberOf(tracking, jump))?.id ?? null;
    if (!jump.target) jump.target = command;
    else if (command) tracking.successors = new Map(tracking.successors).set(jump.target, command);
  }
}

/** Follows an edit that led to `doc`. Its jumps still have their old numbers: see `renumbering`. */
export function track(
  before: Tracking,
  changes: ChangeDesc,
  doc: Text,
  outline: Outline,
  clip: Clip | null,
): Tracking {
  const tracking = {
    doc,
    lines: outline.commands,
    commands: before.commands.map((command) => mapCommand(command, changes, doc)),
    jumps: before.jumps.flatMap((jump) => mapJump(jump, changes, doc)),
    successors: before.successors,
  };
  changes.iterChangedRanges((_from, _to, from, to) => {
    const inserted = doc.sliceString(from, to);
    if (clip?.text === inserted.trim()) paste(tracking, clip, to - inserted.trimStart().length);
  });
  identifyCommands(tracking);
  identifyJumps(tracking, outline);
  bindJumps(tracking);
  return tracking;
}

/**
 * The changes that give each jump the number of its command. If that command's line is blank or a
 * comment, the jump goes to the next.
 */
export function renumbering(tracking: Tracking) {
  const find = commandFinder(tracking);
  return tracking.jumps.flatMap((jump) => {
    const command = jump.isActive && find(jump.target);
    if (!command) return [];
    const line = tracking.doc.lineAt(command.from).number;
    const number = firstIndex(tracking.lines, (other) => other >= line) + 1;
    const { from, to } = jump;
    return number === numberOf(tracking, jump) ? [] : [{ from, to, insert: String(number) }];
  });
}

/** Follows the changes that `renumbering` gave. They replace whole numbers, and nothing else. */
export function renumbered(before: Tracking, changes: ChangeDesc, doc: Text): Tracking {
  const map = <T extends Range>(range: T): T => ({
    ...range,
    from: changes.mapPos(range.from),
    to: changes.mapPos(range.to),
  });
  return { ...before, doc, commands: before.commands.map(map), jumps: before.jumps.map(map) };
}

/** A jump that an edit elsewhere has changed, which the user must be told. */
export interface JumpChange extends Range {
  line: number;
  original: number;
  number: number;
  /** Whether it goes to another command than it did. If not, that command has a new number. */
  isRedirected: boolean;
  /** The text of the command that it goes to now, or `null` if there is none. */
  destination: string | null;
}

export function jumpChanges(tracking: Tracking): JumpChange[] {
  const { doc, lines, jumps } = tracking;
  const find = commandFinder(tracking);
  return jumps.flatMap((jump) => {
    const { from, to, target, original, isActive } = jump;
    const number = numberOf(tracking, jump);
    const line = lines[number - 1] ? doc.line(lines[number - 1]) : null;
    const command = find(target);
    const isKept =
      command?.id === target && command.from === commandNumbered(tracking, number)?.from;
    const isRedirected = target !== null && !isKept;
    if (!isActive || (number === original && !isRedirected)) return [];
    const destination = line?.text.trim() ?? null;
    return { from, to, line: doc.lineAt(from).number, original, number, isRedirected, destination };
  });
}

/** Takes the jumps as they now stand for what the user meant. */
export function accepted(tracking: Tracking): Tracking {
  const accept = (jump: Jump) => {
    const original = numberOf(tracking, jump);
    return { ...jump, original, target: commandNumbered(tracking, original)?.id ?? null };
  };
  return { ...tracking, jumps: tracking.jumps.map((it) => (it.isActive ? accept(it) : it)) };
}
