import type { Transcript } from './transcript';
import { borrowBuffer, returnBuffer } from './bufferPool';
import { findOverdrawn } from './overdrawn';
import { scanPlainLines, styleAfter, type PlainLines } from './plainLines';
import type { TranscriptWriter } from './transcriptWriter';
import { SCROLLBACK_ROWS, type Xterm } from './xterm';

/** A smaller chunk is a keystroke's echo or a line of a slow log, which the emulator keeps up with. */
const MIN_CHUNK_BYTES = 256;

/** A longer line goes to the emulator, which bounds the memory that the queue can hold. */
const MAX_LINE_BYTES = 16 * 1024;

/** A large chunk is taken in slices of about this size, so that one line that is not plain costs only its slice. */
const SLICE_BYTES = 4 * 1024;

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

  /** `chunk` is valid UTF-8 that ends with a whole character. It is not kept. */
  write(chunk: Buffer): void {
    for (let start = 0, end; start < chunk.length; start = end) {
      end = chunk.indexOf(0x0a, start + SLICE_BYTES) + 1 || chunk.length;
      this.writeSlice(chunk.subarray(start, end));
    }
  }

  private writeSlice(chunk: Buffer): void {
    if (this.state === 'closed') {
      const firstLineEnd = chunk.length < MIN_CHUNK_BYTES ? 0 : chunk.indexOf(0x0a) + 1;
      if (firstLineEnd === 0) return this.parseLasting(chunk);
      this.parse(chunk.subarray(0, firstLineEnd));
      chunk = chunk.subarray(firstLineEnd);
      if (!this.canQueue()) return this.parseLasting(chunk);
      this.state = 'queueing';
    }
    // One buffer holds the raw lines and then their text.
    const length = this.unfinished.length + chunk.length;
    const buffer = borrowBuffer(2 * length);
    buffer.set(this.unfinished);
    buffer.set(chunk, this.unfinished.length);
    const { lines, stopped } = scanPlainLines(buffer.subarray(0, length), buffer.subarray(length));
    this.unfinished = lines.raw.length < length ? Buffer.from(buffer.subarray(lines.raw.length, length)) : NOTHING;
    if (lines.count > 0) this.enqueue(lines);
    else returnBuffer(buffer);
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
    for (const { raw } of queue) {
      this.parse(raw);
      returnBuffer(raw);
    }
    this.parseLasting(unfinished);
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
      if (skipped.styleFrom >= 0) this.xterm.parseNow(styleAfter(skipped.raw, skipped.styleFrom));
      returnBuffer(skipped.raw);
    }
  }

  private canQueue(): boolean {
    const { xterm } = this;
    const ordinary = !xterm.onAlternateScreen && !xterm.translatesCharacters && xterm.modes.wraparoundMode;
    return ordinary && this.emulatorIsAtRest() && this.writer.atFreshLine;
  }

  private emulatorIsAtRest(): boolean {
    const { xterm } = this;
    const { scrollTop, scrollBottom } = xterm.activeRows;
    return !xterm.insideSequence && scrollTop === 0 && scrollBottom === xterm.rows - 1;
  }

  /** Parses all but the drawings of a status line that later ones replace. */
  private parseLasting(data: Buffer): void {
    const { xterm } = this;
    let parsed = 0;
    for (const { start, end, coloured } of data.length < MIN_CHUNK_BYTES ? [] : findOverdrawn(data, xterm.cols)) {
      this.parse(data.subarray(parsed, start));
      parsed = start;
      if (!this.emulatorIsAtRest() || xterm.insertsCharacters || xterm.rows < 2) continue;
      if (coloured) xterm.parseNow(styleAfter(data.subarray(start, end), 0));
      parsed = end;
    }
    this.parse(data.subarray(parsed));
  }

  private parse(data: Buffer): void {
    if (data.length > 0) this.xterm.parseNow(data);
  }
}
