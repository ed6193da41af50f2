import type { Transcript } from './transcript';
import { scanPlainLines, styleAfter, type PlainLines } from './plainLines';
import type { TranscriptWriter } from './transcriptWriter';
import { SCROLLBACK_ROWS, type Xterm } from './xterm';

/** A smaller chunk is a keystroke's echo or a line of a slow log, which the emulator keeps up with. */
const MIN_CHUNK_BYTES = 256;

/** A longer line goes to the emulator, which bounds the memory that the queue can hold. */
const MAX_LINE_BYTES = 16 * 1024;

const NOTHING = Buffer.alloc(0);

/**
 * Feeds the emulator, but lets a flood of plain lines go round it. Such lines cannot ask or announce anything, so
 * they can wait in a queue until someone looks at the screen. Those that would have scrolled out of the emulator's
 * history by then go straight to the transcript.
 */
export class FastPath {
  private queue: PlainLines[] = [];
  private queuedLines = 0;
  /** The start of a line that may yet prove plain. */
  private unfinished: Buffer = NOTHING;
  private state: 'closed' | 'queueing' | 'skipping' = 'closed';

  constructor(
    private readonly xterm: Xterm,
    private readonly writer: TranscriptWriter,
    private readonly transcript: Transcript,
  ) {}

  /** `chunk` is valid UTF-8 that ends with a whole character. */
  write(chunk: Buffer): void {
    if (this.state === 'closed') {
      const firstLineEnd = chunk.length < MIN_CHUNK_BYTES ? 0 : chunk.indexOf(0x0a) + 1;
      if (firstLineEnd === 0) return this.parse(chunk);
      this.parse(chunk.subarray(0, firstLineEnd));
      chunk = chunk.subarray(firstLineEnd);
      if (!this.emulatorIsAtRest()) return this.parse(chunk);
      this.state = 'queueing';
    }
    const data = this.unfinished.length > 0 ? Buffer.concat([this.unfinished, chunk]) : chunk;
    const { lines, stopped } = scanPlainLines(data);
    this.unfinished = data.subarray(lines.raw.length);
    if (lines.count > 0) this.enqueue(lines);
    if (stopped || this.unfinished.length > MAX_LINE_BYTES) this.flush();
  }

  /** The last `count` lines as they were written, if that many are waiting in the queue. */
  queuedTail(count: number): string | undefined {
    if (this.queuedLines < count) return undefined;
    let first = this.queue.length;
    for (let found = 0; found < count;) found += this.queue[--first]!.count;
    const lines = Buffer.concat(this.queue.slice(first).map(({ raw }) => raw));
    let start = lines.length - 1;
    for (let left = count; left > 0 && start >= 0; left--) start = lines.lastIndexOf(0x0a, start - 1);
    return lines.toString('utf8', start + 1);
  }

  /** Brings the emulator up to date. */
  flush(): void {
    if (this.state === 'closed') return;
    const { queue, unfinished } = this;
    this.state = 'closed';
    this.queue = [];
    this.queuedLines = 0;
    this.unfinished = NOTHING;
    for (const { raw } of queue) this.parse(raw);
    this.parse(unfinished);
  }

  private enqueue(lines: PlainLines): void {
    this.queue.push(lines);
    this.queuedLines += lines.count;
    while (this.queuedLines - this.queue[0]!.count >= SCROLLBACK_ROWS + this.xterm.rows) {
      if (this.state === 'queueing') this.writer.seal();
      this.state = 'skipping';
      const skipped = this.queue.shift()!;
      this.queuedLines -= skipped.count;
      this.transcript.addEncoded(skipped.text, skipped.count);
      if (skipped.styleFrom >= 0) this.xterm.parseNow(styleAfter(skipped));
    }
  }

  private emulatorIsAtRest(): boolean {
    const { xterm } = this;
    const { scrollTop, scrollBottom } = xterm.normalRows;
    return (
      !xterm.insideSequence &&
      !xterm.onAlternateScreen &&
      !xterm.translatesCharacters &&
      xterm.modes.wraparoundMode &&
      scrollTop === 0 &&
      scrollBottom === xterm.rows - 1 &&
      this.writer.atFreshLine
    );
  }

  private parse(data: Buffer): void {
    if (data.length > 0) this.xterm.parseNow(data.toString());
  }
}
