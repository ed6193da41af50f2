import type { Lines } from '../screen/lines';
import type { Screen } from '../screen/screen';
import type { LineRange } from '../screen/transcript';

/** The form in which a line that may yet change has been read. */
type Seen =
  | { kind: 'whole'; text: string }
  /** Read before its line feed came. `wasRewritten` tells a line that has grown from one that was drawn anew. */
  | { kind: 'partial'; text: string; wasRewritten: () => boolean }
  /** Not worth reading unless it changes: a prompt. */
  | { kind: 'hidden'; text: string };

/** A reader that has stopped reading remembers this many prompts. Older ones then count as output. */
const MAX_REMEMBERED_LINES = 10_000;

/**
 * A reader's place in a terminal's lines. Live lines can be read before they are final, so it remembers the form in
 * which each was read, and offers it again only if it has changed.
 */
export class ReadCursor {
  /** Every line before this one is final and has been read. */
  next = 0;
  private seen = new Map<number, Seen>();
  private lastHidden = -1;

  constructor(private readonly screen: Screen) {}

  /** What is new in a line, with its line feed if it has one. Undefined if nothing is. */
  newText(lines: Lines, index: number): string | undefined {
    const text = lines.text(index);
    if (text === undefined) return undefined;
    const end = lines.isOpen(index) ? '' : '\n';
    const seen = this.seen.get(index);
    if (!seen) return text + end;
    const same = text.trimEnd() === seen.text.trimEnd();
    if (seen.kind !== 'partial') return same || text === '' ? undefined : text + end;
    if (text.startsWith(seen.text) && !seen.wasRewritten()) return text.slice(seen.text.length) + end || undefined;
    return (same ? end : text + end) || undefined;
  }

  /** How many of the lines before `end` hold something new. */
  count(lines: Lines, end: number): number {
    const nothingNew = [...this.seen.keys()].filter((index) => index < end && this.newText(lines, index) === undefined);
    return Math.max(0, end - this.next - nothingNew.length);
  }

  /** From the first line that holds something new to the last one before `end`. */
  unreadRange(lines: Lines, end: number): LineRange {
    const isRead = (index: number) => this.seen.has(index) && this.newText(lines, index) === undefined;
    let start = this.next;
    while (start < end && isRead(start)) start++;
    while (end > start && isRead(end - 1)) end--;
    return { start, end };
  }

  /** Marks the lines before `end` as read in their present form. */
  advance(lines: Lines, end: number): void {
    this.skipTo(Math.min(end, lines.final));
    for (let index = lines.final; index < end; index++) {
      if (this.newText(lines, index) === undefined) continue;
      const text = lines.text(index)!;
      const { wasRewritten } = lines.live;
      this.seen.set(index, lines.isOpen(index) ? { kind: 'partial', text, wasRewritten } : { kind: 'whole', text });
    }
    this.screen.keepFrame();
  }

  /** Marks the final lines before `end` as read. */
  skipTo(end: number): void {
    this.next = Math.max(this.next, end);
    for (const index of this.seen.keys()) if (index < this.next) this.seen.delete(index);
  }

  /** A prompt that was redrawn as it was, as after a resize, still counts as read when text is added to it. */
  overlookRedraw(): void {
    const lines = this.screen.lines();
    const seen = this.seen.get(lines.length - 1);
    if (seen?.kind === 'partial' && seen.text === lines.text(lines.length - 1)) {
      seen.wasRewritten = lines.live.wasRewritten;
    }
  }

  skipAll(): void {
    const lines = this.screen.lines();
    this.advance(lines, lines.length);
  }

  /** Treats a line as read for as long as it stays as it is. */
  hide(index: number): void {
    if (index < this.next) return;
    this.lastHidden = index;
    this.seen.set(index, { kind: 'hidden', text: this.screen.lines().text(index) ?? '' });
    if (this.seen.size > MAX_REMEMBERED_LINES) this.seen.delete(this.seen.keys().next().value!);
  }

  /** Nobody has typed at the last prompt, so text after it is a background job's, and is to be read without it. */
  keepPromptHidden(): void {
    const seen = this.seen.get(this.lastHidden);
    const text = this.screen.lines().text(this.lastHidden);
    if (seen?.kind !== 'hidden' || !text?.startsWith(seen.text) || text.trimEnd() === seen.text.trimEnd()) return;
    // A prompt that was drawn over a row is stored without its last space.
    const prompt = !seen.text.endsWith(' ') && text.startsWith(`${seen.text} `) ? `${seen.text} ` : seen.text;
    this.seen.set(this.lastHidden, { kind: 'partial', text: prompt, wasRewritten: () => false });
  }

  /** Passes over the final lines from `index` on, keeping what is unread before it. */
  skipFrom(index: number): void {
    const lines = this.screen.lines();
    let unread = this.next;
    while (unread < index && this.seen.has(unread) && this.newText(lines, unread) === undefined) unread++;
    if (unread >= index) this.skipTo(lines.final);
    else for (; index < lines.final; index++) this.hide(index);
  }

  /** Another cursor at the same place. */
  fork(): ReadCursor {
    const copy = new ReadCursor(this.screen);
    copy.next = this.next;
    copy.lastHidden = this.lastHidden;
    copy.seen = new Map(this.seen);
    return copy;
  }
}
