import type { LineRange, Transcript } from './transcript';
import type { LiveLines } from './transcriptWriter';

/** Numbered lines, from 0, with one gap where the retention limit has dropped some. */
export interface LineSource {
  readonly length: number;
  readonly gap: Readonly<LineRange>;
  /** Undefined for a line that was dropped or does not exist. */
  text(index: number): string | undefined;
  /** `index`, or if that line was dropped, the nearest kept line in the given direction. */
  kept(index: number, direction: 1 | -1): number;
}

/** A terminal's lines at one moment: the transcript's, then the live ones. Valid until more output arrives. */
export class Lines implements LineSource {
  /** How many can no longer change. */
  readonly final: number;
  readonly length: number;

  constructor(
    private readonly transcript: Transcript,
    readonly live: LiveLines,
  ) {
    this.final = transcript.length;
    this.length = this.final + live.lines.length;
  }

  get gap(): LineRange {
    return this.transcript.gap;
  }

  text(index: number): string | undefined {
    return index < this.final ? this.transcript.line(index) : this.live.lines[index - this.final];
  }

  /** Whether the line still lacks its line feed. */
  isOpen(index: number): boolean {
    return this.live.open && index === this.length - 1;
  }

  kept(index: number, direction: 1 | -1): number {
    const { start, end } = this.transcript.gap;
    if (index < start || index >= end) return index;
    return direction === 1 ? end : start - 1;
  }
}
