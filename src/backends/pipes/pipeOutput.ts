import { execFile, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, constants, mkdtempSync, openSync, readSync, rmSync } from 'node:fs';
import { connect, createServer, Socket } from 'node:net';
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

/** The two ends of a one-way channel, as descriptors. */
interface Channel {
  readEnd: number;
  writeEnd: number;
  /** The stream on the read end, which closes it when destroyed. */
  reader: Socket;
  closeWriteEnd(): void;
}

/** Node has no pipe(2), and its 'pipe' cannot be shared between two streams. So the channel briefly has a path. */
async function openSharedPipe(): Promise<PipeOutput> {
  const folder = mkdtempSync(join(tmpdir(), 'agent-terminals-'));
  try {
    // Linux cannot open a socket as /dev/stderr. On macOS, kqueue does not wake the reader of a FIFO for a write that
    // is larger than its 8 KB, so the writer would block for ever.
    const open = process.platform === 'darwin' ? openSocketPair : openFifo;
    return new SharedPipe(await open(join(folder, 'output')));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

async function openFifo(path: string): Promise<Channel> {
  await promisify(execFile)('mkfifo', [path], { env: { PATH: `/bin:/usr/bin:${process.env.PATH}` } });
  const readEnd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const writeEnd = openSync(path, constants.O_WRONLY);
    const reader = new Socket({ fd: readEnd, readable: true, writable: false });
    return { readEnd, writeEnd, reader, closeWriteEnd: () => closeSync(writeEnd) };
  } catch (error) {
    closeSync(readEnd);
    throw error;
  }
}

async function openSocketPair(path: string): Promise<Channel> {
  const server = createServer({ pauseOnConnect: true });
  try {
    await once(server.listen(path), 'listening');
    const reader = connect(path);
    const [[writer]] = (await Promise.all([once(server, 'connection'), once(reader, 'connect')])) as [
      [Socket],
      unknown,
    ];
    const descriptorOf = (socket: Socket) => (socket as unknown as { _handle: { fd: number } })._handle.fd;
    // Destroying a socket closes our descriptor only. Ending it would shut the child's down too.
    return {
      readEnd: descriptorOf(reader),
      writeEnd: descriptorOf(writer),
      reader,
      closeWriteEnd: () => writer.destroy(),
    };
  } finally {
    server.close();
  }
}

/** One pipe for both streams, as after `2>&1`, which keeps them in the order of writing. */
class SharedPipe implements PipeOutput {
  readonly stdio: number;
  private deliver?: (chunk: Buffer) => void;

  constructor(private readonly channel: Channel) {
    this.stdio = channel.writeEnd;
    channel.reader.on('error', () => channel.reader.destroy());
  }

  read(_child: ChildProcess, deliver: (chunk: Buffer) => void): Readable[] {
    this.channel.closeWriteEnd();
    this.deliver = deliver;
    return [this.channel.reader.on('data', deliver)];
  }

  drain(): void {
    const { deliver } = this;
    const { reader: socket, readEnd } = this.channel;
    if (!deliver) return;
    // What the stream has buffered comes first. Reading it emits it as 'data'.
    while (socket.readableLength > 0 && socket.read() !== null);
    const buffer = Buffer.allocUnsafe(READ_BYTES);
    for (let total = 0; total < MAX_DRAIN_BYTES && !socket.destroyed;) {
      const length = readWithoutWaiting(readEnd, buffer);
      if (length === undefined) return;
      if (length === 0) socket.destroy();
      else deliver(Buffer.from(buffer.subarray(0, length)));
      total += length;
    }
  }

  dispose(): void {
    if (this.deliver) this.drain();
    else this.channel.closeWriteEnd();
    this.channel.reader.destroy();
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
