import type { Writable } from 'node:stream';
import { WriteQueue, type QueuedWrite } from './writeQueue';

/** Bounds what an aborted write still sends, and is large enough that the cost of a slice does not show. */
const STREAM_SLICE_BYTES = 16 * 1024;

const CR = 0x0d;
const LF = 0x0a;

/**
 * `Backend.write` for a stream that cannot take back what it was handed. It is handed one slice at a time, so an abort
 * withholds all the rest. The slice on its way counts as taken, since it will arrive if the far end ever reads.
 */
export class SlicedWriter {
  private readonly queue = new WriteQueue();
  private state: 'idle' | 'sending' | 'stopped' = 'idle';
  private afterLastWrite?: () => void;

  /** @param send Resolves when the stream has room for more, and rejects if it is broken. */
  constructor(
    private readonly send: (slice: Buffer) => Promise<void>,
    private readonly sliceBytes = STREAM_SLICE_BYTES,
  ) {}

  write(data: Buffer, signal?: AbortSignal): Promise<number> {
    if (this.state === 'stopped' || this.afterLastWrite) return Promise.resolve(0);
    const taken = this.queue.add(data, signal);
    if (this.state === 'idle') void this.pump();
    return taken;
  }

  /** Takes no further writes, and calls `closeStream` after those already queued. */
  finish(closeStream: () => void): void {
    if (this.state === 'stopped' || this.afterLastWrite) return;
    this.afterLastWrite = closeStream;
    if (this.state === 'idle') closeStream();
  }

  /** The stream has ended: every write resolves with what was taken so far. */
  stop(): void {
    this.state = 'stopped';
    this.queue.settleAll();
  }

  private async pump(): Promise<void> {
    this.state = 'sending';
    while (this.queue.first) await this.sendSlice(this.queue.first);
    if (this.state !== 'sending') return;
    this.state = 'idle';
    this.afterLastWrite?.();
  }

  private async sendSlice(pending: QueuedWrite): Promise<void> {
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
