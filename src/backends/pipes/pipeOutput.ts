import { execFile, type ChildProcess } from 'node:child_process';
import { closeSync, constants, mkdtempSync, openSync, readSync, rmSync } from 'node:fs';
import { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { promisify } from 'node:util';
import { unfinishedCharacterLength } from '../utf8';

/** The default capacity of a pipe on Linux. */
const READ_BYTES = 64 * 1024;

/** The most that an unprivileged program can make a pipe hold. Anything further was written after the drain began. */
const MAX_DRAIN_BYTES = 1024 * 1024;

/** Carries a child's stdout and stderr into one sequence of chunks. */
export interface PipeOutput {
  /** The child's `stdio` entry for both. */
  readonly stdio: number | 'pipe';
  /** Starts reading, and returns the streams whose closing marks the end of the output. */
  read(child: ChildProcess, deliver: (chunk: Buffer) => void): Readable[];
  /** Delivers what has been written so far, where the system allows a read that does not wait. */
  drain(): void;
  /** Delivers anything held back, and releases the pipes. */
  dispose(): void;
}

export async function openPipeOutput(): Promise<PipeOutput> {
  if (process.platform === 'win32') return new SeparatePipes();
  // Without a writable temporary folder the program can still run, at the price of the order between its streams.
  return openSharedPipe().catch(() => new SeparatePipes());
}

/** Node has no pipe(2). Its 'pipe' is a socket pair, which cannot be shared, nor opened as /dev/stderr on Linux. */
async function openSharedPipe(): Promise<PipeOutput> {
  const folder = mkdtempSync(join(tmpdir(), 'agent-terminals-'));
  let readEnd: number | undefined;
  try {
    const path = join(folder, 'output');
    await promisify(execFile)('mkfifo', [path]);
    readEnd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    return new SharedPipe(readEnd, openSync(path, constants.O_WRONLY));
  } catch (error) {
    if (readEnd !== undefined) closeSync(readEnd);
    throw error;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** One pipe for both streams, as after `2>&1`, which keeps them in the order of writing. */
class SharedPipe implements PipeOutput {
  private reading?: { socket: Socket; deliver: (chunk: Buffer) => void };

  constructor(
    private readonly readEnd: number,
    readonly stdio: number,
  ) {}

  read(_child: ChildProcess, deliver: (chunk: Buffer) => void): Readable[] {
    closeSync(this.stdio);
    const socket = new Socket({ fd: this.readEnd, readable: true, writable: false });
    this.reading = { socket, deliver };
    return [socket.on('data', deliver).on('error', () => socket.destroy())];
  }

  drain(): void {
    if (!this.reading) return;
    const { socket, deliver } = this.reading;
    // What the stream has buffered comes first. Reading it emits it as 'data'.
    while (socket.readableLength > 0 && socket.read() !== null);
    const buffer = Buffer.allocUnsafe(READ_BYTES);
    for (let total = 0; total < MAX_DRAIN_BYTES && !socket.destroyed;) {
      const length = readWithoutWaiting(this.readEnd, buffer);
      if (length === undefined) return;
      if (length === 0) socket.destroy();
      else deliver(Buffer.from(buffer.subarray(0, length)));
      total += length;
    }
  }

  dispose(): void {
    if (this.reading) {
      this.drain();
      this.reading.socket.destroy();
    } else {
      closeSync(this.stdio);
      closeSync(this.readEnd);
    }
  }
}

function readWithoutWaiting(fd: number, buffer: Buffer): number | undefined {
  try {
    return readSync(fd, buffer);
  } catch {
    return undefined;
  }
}

/** A pipe for each stream. A character cut by the end of a chunk is held back, so the other stream cannot split it. */
class SeparatePipes implements PipeOutput {
  readonly stdio = 'pipe';
  private readonly disposals: (() => void)[] = [];

  read(child: ChildProcess, deliver: (chunk: Buffer) => void): Readable[] {
    const streams = [child.stdout, child.stderr].filter((stream) => stream !== null);
    for (const stream of streams) {
      let held = Buffer.alloc(0);
      stream.on('error', () => stream.destroy());
      stream.on('data', (chunk: Buffer) => {
        const bytes = held.length > 0 ? Buffer.concat([held, chunk]) : chunk;
        const whole = bytes.length - unfinishedCharacterLength(bytes);
        held = Buffer.from(bytes.subarray(whole));
        if (whole > 0) deliver(bytes.subarray(0, whole));
      });
      this.disposals.push(() => {
        stream.destroy();
        if (held.length > 0) deliver(held);
      });
    }
    return streams;
  }

  drain(): void {}

  dispose(): void {
    for (const dispose of this.disposals.splice(0)) dispose();
  }
}
