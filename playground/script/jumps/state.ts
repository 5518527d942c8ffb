// Keeps the tracking of jumps in the editor's state. It renumbers them as part of each edit, knows
// what is on the clipboard, and goes back with undo.

import { invertedEffects } from "@codemirror/commands";
import { ChangeSet, EditorState, StateEffect, StateField } from "@codemirror/state";
import type { Text, Transaction } from "@codemirror/state";
import type { Outline } from "../protocol.generated.ts";
import type { Clip, Range, Tracking } from "./tracking.ts";
import { accepted, clipOf, renumbered, renumbering, track, untracked } from "./tracking.ts";

/** Says that the user has copied this part of the text. */
export const copied = StateEffect.define<Range>();
/** Says that the user has seen the changes to the jumps. */
export const acceptJumps = StateEffect.define<null>();

const setClip = StateEffect.define<Clip | null>();

/** What was last cut or copied. Undo leaves it alone, as it does the system's clipboard. */
const clipboard = StateField.define<Clip | null>({
  create: () => null,
  update: (clip, { effects }) => effects.find((effect) => effect.is(setClip))?.value ?? clip,
});

/** The part of the text that an edit cuts or drags away, if it does. */
function cutRange(edit: Transaction) {
  let range: Range | undefined;
  if (edit.isUserEvent("delete.cut") || edit.isUserEvent("move")) {
    edit.changes.iterChangedRanges((from, to) => from < to && (range = { from, to }), true);
  }
  return range;
}

export function jumpTracking(outlineOf: (text: string) => Outline) {
  const setTracking = StateEffect.define<Tracking>();

  function afresh(doc: Text) {
    const outline = outlineOf(doc.toString());
    return track(untracked(doc), ChangeSet.empty(doc.length), doc, outline, null);
  }

  const tracking = StateField.define<Tracking>({
    create: ({ doc }) => afresh(doc),
    update(before, { effects, docChanged, newDoc }) {
      if (effects.some((effect) => effect.is(acceptJumps))) return accepted(before);
      if (!docChanged) return before;
      // One undo takes back several keys, and brings the state before each, the earliest last.
      // It brings none if the keys were typed in another language.
      const given = effects.findLast((effect) => effect.is(setTracking))?.value;
      return given?.doc.eq(newDoc) ? given : afresh(newDoc);
    },
  });

  function clipAfter(edit: Transaction): Clip | null {
    const range = edit.effects.find((effect) => effect.is(copied))?.value ?? cutRange(edit);
    const before = edit.startState;
    return range ? clipOf(before.field(tracking), range) : before.field(clipboard);
  }

  const renumber = EditorState.transactionFilter.of((edit) => {
    const clip = clipAfter(edit);
    const effects: StateEffect<unknown>[] = [setClip.of(clip)];
    if (!edit.docChanged) return [edit, { effects }];
    const { newDoc, startState } = edit;
    const outline = outlineOf(newDoc.toString());
    const edited = track(startState.field(tracking), edit.changes, newDoc, outline, clip);
    const changes = ChangeSet.of(renumbering(edited), newDoc.length);
    effects.push(setTracking.of(renumbered(edited, changes, changes.apply(newDoc))));
    return [edit, { changes, effects, sequential: true }];
  });

  const undo = invertedEffects.of(({ docChanged, startState }) =>
    docChanged ? [setTracking.of(startState.field(tracking))] : [],
  );

  return { tracking, extension: [tracking, clipboard, renumber, undo] };
}
