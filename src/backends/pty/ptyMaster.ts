/**
 * The master side of a Unix pseudoterminal, and everything that reaches past node-pty's public API.
 *
 * node-pty loses the end of a program's output: its stream ends at the first short read after the program hangs up,
 * or is destroyed 200 ms after the exit, whatever is still queued. Its writes have no back-pressure and spin while
 * the program is not reading. So the descriptor is read to its end before the stream is destroyed, and is written
 * here.
 */
import { writeSync } from 'node:fs';
import type { Socket } from 'node:net';
import type { IPty } from 'node-pty';
import { WriteQueue } from '../writeQueue';
import { PtyReader } from './ptyReader';

/** Node cannot wait for this descriptor to become writable, so a refused write is tried again, ever less often. */
const RETRY_MS = { first: 1, last: 50 };

export class PtyMaster {
  readonly device: string;
  /** Undefined once closed, when the number may already be another file's. */
  private fd: number | undefined;
  private readonly socket: Socket;
  private readonly reader: PtyReader;
  private readonly writes = new WriteQueue();
  private retry: NodeJS.Timeout | undefined;

  constructor(pty: IPty, onData: (chunk: Buffer) => void) {
    const { fd, ptsName, _socket: socket } = pty as IPty & { fd: number; ptsName: string; _socket: Socket };
    this.fd = fd;
    this.socket = socket;
    this.device = ptsName;
    // node-pty sets the IUTF8 mode only together with UTF-8 decoding. Latin-1 gives the bytes back unchanged.
    socket.setEncoding('latin1');
    this.reader = new PtyReader(() => this.fd, onData);
    pty.onData((text) => this.reader.receive(text));
    // Any error ends the stream, and node-pty throws those that nobody else listens for.
    socket.on('error', () => {});
    const destroy = socket.destroy.bind(socket);
    socket.destroy = (error) => {
      this.drain();
      this.fd = undefined;
      this.flush();
      return destroy(error);
    };
  }

  get open(): boolean {
    return this.fd !== undefined;
  }

  /** Closes this side, after delivering what is left. */
  hangUp(): void {
    this.socket.destroy();
  }

  /** Delivers what the program has written so far. The stream is never paused, so it holds nothing older. */
  drain(): void {
    this.reader.drain();
  }

  write(data: Buffer, signal?: AbortSignal): Promise<number> {
    const wasEmpty = !this.writes.first;
    const taken = this.writes.add(data, signal);
    if (wasEmpty) this.flush();
    return taken;
  }

  private flush(delay = RETRY_MS.first): void {
    clearTimeout(this.retry);
    for (let write; (write = this.writes.first); write.settle()) {
      try {
        while (this.fd !== undefined && write.taken < write.data.length) {
          write.taken += writeSync(this.fd, write.data, write.taken);
          delay = RETRY_MS.first;
        }
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') continue;
        this.retry = setTimeout(() => {
          // The room may have been made by the program's end. Hearing of that first withdraws the write.
          this.drain();
          this.flush(Math.min(delay * 2, RETRY_MS.last));
        }, delay);
        return;
      }
    }
  }
}
