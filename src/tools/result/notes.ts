import type { Read } from '../../terminal';
import { jsonBytes } from '../../text/budget';
import { RESULT_BYTES } from '../limits';
import type { Call } from '../tool';

/** The `notes` of a result: those of the terminal that it reads, and the exits that the caller asked to hear of. */
export function takeNotes(
  { registry, caller }: Call,
  maxBytes: number = RESULT_BYTES.default,
  read?: Read,
): { notes?: string[] } {
  // They must leave room for the output. Those that do not fit come with a later result.
  const notes = read?.takeNotes(maxBytes / 3) ?? [];
  let room = maxBytes / 3 - jsonBytes(notes.join(''));
  const { exitNotes } = registry.sessionOf(caller);
  while (exitNotes.length > 0 && (room -= jsonBytes(exitNotes[0]!)) >= 0) notes.push(exitNotes.shift()!);
  return notes.length > 0 ? { notes } : {};
}
