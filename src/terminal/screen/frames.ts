import type { Transcript } from './transcript';

/** Fewer lines say too little of whether they were redrawn, and cost little to keep. */
const MIN_FRAME_LINES = 5;

/** More is output that happens to follow a clear. */
const MAX_FRAME_LINES = 500;

/** With less of it in the next frame, a frame was replaced by something else, and stays whole. */
const REDRAWN_SHARE = 2 / 3;

/**
 * Stands between the screen and the transcript, for programs that animate by clearing the screen and drawing it all
 * again. A cleared frame is held back until the next is complete, and those of its lines that were redrawn are left out.
 * Each method takes the lines that are on the screen now.
 */
export class Frames {
  /** The frame that was cleared last. */
  private cleared: string[] = [];
  /** The lines of the present frame that have scrolled away. Undefined while lines go straight to the transcript. */
  private scrolled: string[] | undefined;
  private wasRead = false;

  constructor(private readonly transcript: Transcript) {}

  get isHolding(): boolean {
    return this.scrolled !== undefined;
  }

  /** Takes a line that has scrolled away. */
  add(line: string): void {
    if (!this.scrolled) this.transcript.add(line);
    else if (this.scrolled.push(line) > MAX_FRAME_LINES) this.release([]);
  }

  /** The lines between the transcript's and the screen's. */
  held(onScreen: string[]): string[] {
    return this.scrolled ? [...notRedrawn(this.cleared, [...this.scrolled, ...onScreen]), ...this.scrolled] : [];
  }

  /** Takes the screen's lines just before they are cleared. */
  clear(onScreen: string[]): void {
    const frame = [...(this.scrolled ?? []), ...onScreen];
    // Some programs clear in two ways at once.
    if (frame.length > 0) {
      const stays = this.wasRead || frame.filter(hasText).length < MIN_FRAME_LINES;
      for (const line of [...notRedrawn(this.cleared, frame), ...(stays ? frame : [])]) this.transcript.add(line);
      this.cleared = stays ? [] : frame;
    }
    this.scrolled = [];
    this.wasRead = false;
  }

  /** A frame that a reader has seen keeps its place. The next is then new to that reader, even if it is the same. */
  keep(onScreen: string[]): void {
    this.release(onScreen);
    this.wasRead = true;
  }

  /** Moves the held lines to the transcript, and holds no more until the next clear. */
  release(onScreen: string[]): void {
    for (const line of this.held(onScreen)) this.transcript.add(line);
    this.cleared = [];
    this.scrolled = undefined;
    this.wasRead = false;
  }
}

/** What stays of a cleared frame once `next` has been drawn. */
function notRedrawn(cleared: string[], next: string[]): string[] {
  const [old, drawn] = [cleared.filter(hasText), next.filter(hasText)];
  if (old.length === 0) return cleared;
  const [oldWords, drawnWords] = [old.map(wordsOf), drawn.map(wordsOf)];
  const places = new Map(drawn.map((line, index) => [line, index]));
  // A frame may grow at either end, so a line is sought as far from the top, from the bottom, and from the last match.
  let shift = 0;
  const left = old.filter((line, index) => {
    const nearby = [shift, 0, drawn.length - old.length].map((offset) => index + offset);
    const place = nearby.find((at) => drawnWords[at] && isNewForm(oldWords, index, drawnWords[at])) ?? places.get(line);
    if (place !== undefined) shift = place - index;
    return place === undefined;
  });
  return left.length <= old.length * (1 - REDRAWN_SHARE) ? left : cleared;
}

/**
 * Whether `next` has at least half of a line's words in their places, and those tell the line from its neighbours.
 * "task 3: 40%" is redrawn as "task 3: 50%", but in a list of such lines "line 1" is not redrawn as "line 51".
 */
function isNewForm(lines: string[][], index: number, next: string[]): boolean {
  const words = lines[index]!;
  const shared = [...words.keys()].filter((at) => words[at] === next[at]);
  if (shared.length === words.length) return words.length > 0 || next.length === 0;
  if (shared.length * 2 < words.length) return false;
  return [lines[index - 1], lines[index + 1]].every(
    (other) => !other || other.join() === words.join() || shared.some((at) => other[at] !== words[at]),
  );
}

/** Leaves out spinners, bars and borders. */
function wordsOf(line: string): string[] {
  return line.match(/[\p{L}\p{N}]+(?:[.:,]\d+)*/gu) ?? [];
}

function hasText(line: string): boolean {
  return line.trim() !== '';
}
