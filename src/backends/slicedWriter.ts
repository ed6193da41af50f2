import type { Writable } from 'node:stream';

/** Bounds what an aborted write still sends, and is large enough that the cost of a slice does not show. */
const STREAM_SLICE_BYTES = 16 * 1024;

const CR = 0x0d;
const LF = 0x0a;

interface PendingWrite {
  data: Buffer;
  taken: number;
  settle(): void;
}

/**
 * `Backend.write` for a line that cannot take back what it was handed. It is handed one slice at a time, so an abort
 * withholds all the rest. The slice on its way counts as taken, since it will arrive if the far end ever reads.
 */
export class SlicedWriter {
  private readonly queue = new Set<PendingWrite>();
  private state: 'idle' | 'sending' | 'stopped' = 'idle';
  private afterLastWrite?: () => void;

  /** @param send Resolves when the line has room for more, and rejects if it is broken. */
  constructor(
    private readonly send: (slice: Buffer) => Promise<void>,
    private readonly sliceBytes = STREAM_SLICE_BYTES,
  ) {}

  write(data: Buffer, signal?: AbortSignal): Promise<number> {
    if (this.state === 'stopped' || this.afterLastWrite || signal?.aborted || data.length === 0) {
      return Promise.resolve(0);
    }
    return new Promise((resolve) => {
      const settle = () => {
        this.queue.delete(pending);
        signal?.removeEventListener('abort', settle);
        resolve(pending.taken);
      };
      const pending = { data, taken: 0, settle };
      signal?.addEventListener('abort', settle);
      this.queue.add(pending);
      if (this.state === 'idle') void this.pump();
    });
  }

  /** Takes no further writes, and calls `closeLine` after those already queued. */
  finish(closeLine: () => void): void {
    if (this.state === 'stopped' || this.afterLastWrite) return;
    this.afterLastWrite = closeLine;
    if (this.state === 'idle') closeLine();
  }

  /** The line has ended: every write resolves with what was taken so far. */
  stop(): void {
    this.state = 'stopped';
    for (const pending of this.queue) pending.settle();
  }

  private async pump(): Promise<void> {
    this.state = 'sending';
    for (const pending of this.queue) {
      while (this.queue.has(pending)) await this.sendSlice(pending);
    }
    if (this.state !== 'sending') return;
    this.state = 'idle';
    this.afterLastWrite?.();
  }

  private async sendSlice(pending: PendingWrite): Promise<void> {
    const { data, taken } = pending;
    let end = Math.min(taken + this.sliceBytes, data.length);
    // Telnet encodes a carriage return by what follows it.
    if (data[end - 1] === CR && data[end] === LF) end++;
    pending.taken = end;
    try {
      await this.send(data.subarray(taken, end));
      if (end === data.length) pending.settle();
    } catch {
      pending.taken = taken;
      this.stop();
    }
  }
}

/** Resolves once the system has the bytes, which is later than the stream's own buffer having room. */
export function sendTo(stream: Writable, bytes: Buffer): Promise<void> {
  return new Promise((resolve, reject) => stream.write(bytes, (error) => (error ? reject(error) : resolve())));
}
