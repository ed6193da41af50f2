/**
 * Reads a pseudoterminal beside its stream. The kernel hands over at most 4 KB at a time, and to a reader that keeps
 * up, a line or two. A turn of the event loop for each costs more than all that is done with the bytes, and each time
 * that the reader has to be woken slows the program too. So a flood is read on without leaving the turn.
 */
import { readSync } from 'node:fs';

/** Output is a flood once this much has come with no gap as long as this. A redrawn screen is less. */
const FLOOD = { bytes: 32 * 1024, gapMs: 5 };

/** Small enough that the program need not stop for lack of room in the kernel's queue while a piece is parsed. */
const PIECE_BYTES = 24 * 1024;

/** A flood keeps the event loop for about this long at a time. */
const TURN_MS = 2;

/** Several times what the kernel queues, so a drain gets it all, yet a flood cannot hold the event loop. */
const DRAIN_BYTES = 256 * 1024;

/** A read that gets less than this has caught up with the program. */
const FULL_READ_BYTES = 3 * 1024;

/**
 * With the timer's slack this is a tenth of a millisecond, in which a quick program fills half of Linux's queue of
 * 19 KB. Other systems queue too little to pause for.
 */
const PAUSE_MS = process.platform === 'linux' ? 0.02 : 0;

const neverSignalled = new Int32Array(new SharedArrayBuffer(4));

/** Undefined while it is lent out, so that a read from within a delivery cannot overwrite it. */
let spare: Buffer | undefined;

/** The reader that had output last. */
let lastReader: symbol | undefined;

export class PtyReader {
  private readonly identity = Symbol();
  private floodBytes = 0;
  private deliveredAt = 0;

  /** `fd` is undefined once the descriptor is closed. `onData` is lent its chunk for the time of the call. */
  constructor(
    private readonly fd: () => number | undefined,
    private readonly onData: (chunk: Buffer) => void,
  ) {}

  /** Delivers what the stream has read, as Latin-1, and in a flood what follows it. */
  receive(text: string): void {
    const startedAt = performance.now();
    this.floodBytes = (startedAt - this.deliveredAt < FLOOD.gapMs ? this.floodBytes : 0) + text.length;
    // While other terminals have output, reading theirs is the pause.
    const mayPause = PAUSE_MS > 0 && lastReader === this.identity;
    lastReader = this.identity;
    const hasTime = () => performance.now() - startedAt < TURN_MS;
    const goesOn = (length: number, lastCount: number) => {
      if (this.floodBytes < FLOOD.bytes || length >= PIECE_BYTES) return false;
      if (length === 0 || lastCount >= FULL_READ_BYTES) return true;
      if (!mayPause || !hasTime()) return false;
      Atomics.wait(neverSignalled, 0, 0, PAUSE_MS);
      return true;
    };
    while (this.deliver(text, goesOn) >= PIECE_BYTES && hasTime()) text = '';
  }

  /** Delivers what the program has written so far. */
  drain(): void {
    this.deliver('', (length) => length < DRAIN_BYTES);
  }

  /** Delivers `first` and what is read for as long as `goesOn` says so. Returns how many bytes that was. */
  private deliver(first: string, goesOn: (length: number, lastCount: number) => boolean): number {
    const buffer = spare && spare.length >= first.length ? spare : Buffer.allocUnsafeSlow(DRAIN_BYTES + first.length);
    spare = undefined;
    const fd = this.fd();
    let length = buffer.write(first, 'latin1');
    try {
      for (let count = length; fd !== undefined && goesOn(length, count); length += count) {
        count = readSync(fd, buffer, length, buffer.length - length, null);
        if (count === 0) break;
      }
    } catch {
      // EAGAIN: that was all for now. EIO: that was all, which the stream will learn too.
    }
    if (length > 0) {
      this.onData(buffer.subarray(0, length));
      this.deliveredAt = performance.now();
    }
    spare = buffer;
    return length;
  }
}
