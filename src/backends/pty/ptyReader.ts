/**
 * Reads a pseudoterminal beside its stream. The kernel hands over at most 4 KB at a time, and to a reader that keeps
 * up, a line or two. A turn of the event loop for each costs more than all that is done with the bytes, and each time
 * that the reader has to be woken slows the program too. So a flood is gathered into large pieces.
 */
import { readSync } from 'node:fs';

/** Output is a flood once this much has come with no gap as long as this. A redrawn screen is less. */
const FLOOD = { bytes: 32 * 1024, gapMs: 5 };

/** Gathering one piece holds the event loop for no longer than this. */
const PIECE = { bytes: 128 * 1024, ms: 2 };

/** Several times what the kernel queues, so a drain gets it all, yet a flood cannot hold the event loop. */
const DRAIN_BYTES = 256 * 1024;

/** A read that gets less than this has caught up with the program. */
const FULL_READ_BYTES = 3 * 1024;

/** About the time in which a quick program fills Linux's queue. Other systems queue too little to pause for. */
const PAUSE_MS = process.platform === 'linux' ? 0.05 : 0;

const neverSignalled = new Int32Array(new SharedArrayBuffer(4));

/** Undefined while it is lent out, so that a read from within a delivery cannot overwrite it. */
let spare: Buffer | undefined;

/** The descriptor that had output last. */
let lastFd: number | undefined;

export class PtyReader {
  private floodBytes = 0;
  private deliveredAt = 0;

  /** `onData` is lent its chunk for the time of the call. */
  constructor(private readonly onData: (chunk: Buffer) => void) {}

  /** Delivers what the stream has read, as Latin-1, and in a flood what follows it. */
  receive(text: string, fd: number | undefined): void {
    const startedAt = performance.now();
    this.floodBytes = (startedAt - this.deliveredAt < FLOOD.gapMs ? this.floodBytes : 0) + text.length;
    // While other terminals have output, reading theirs is the pause.
    const mayPause = PAUSE_MS > 0 && lastFd === fd;
    lastFd = fd;
    this.deliver(text, fd, (length, lastCount) => {
      if (this.floodBytes < FLOOD.bytes || length >= PIECE.bytes) return false;
      if (lastCount >= FULL_READ_BYTES) return true;
      if (!mayPause || performance.now() - startedAt > PIECE.ms) return false;
      Atomics.wait(neverSignalled, 0, 0, PAUSE_MS);
      return true;
    });
  }

  /** Delivers what the program has written so far. */
  drain(fd: number | undefined): void {
    this.deliver('', fd, (length) => length < DRAIN_BYTES);
  }

  private deliver(first: string, fd: number | undefined, goesOn: (length: number, lastCount: number) => boolean): void {
    const buffer = spare && spare.length >= first.length ? spare : Buffer.allocUnsafeSlow(DRAIN_BYTES + first.length);
    spare = undefined;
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
  }
}
