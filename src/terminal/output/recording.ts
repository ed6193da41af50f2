import { closeSync, ftruncateSync, mkdirSync, openSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Size } from '../../backends/backend';

/** Events are written in batches, and synchronously, so that a slow disk slows the program and fills no queue. */
const BATCH = { characters: 64 * 1024, ms: 250 };

/** An asciicast v2 file of a terminal's output. It holds no input, so nothing typed with echo off is in it. */
export class Recording {
  /** Hears of a write that failed, which ends the recording. */
  onFailure: ((message: string) => void) | undefined;
  private fd: number | undefined;
  private readonly started = performance.now();
  private batch = '';
  private written = 0;
  private timer: NodeJS.Timeout | undefined;

  /** Throws if the file cannot be created. It never replaces one. */
  constructor(
    readonly path: string,
    { cols, rows }: Size,
    title: string,
    create = createFile,
  ) {
    try {
      this.fd = create(path);
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      const cause = code === 'EEXIST' ? 'it exists already' : message;
      throw new Error(`Cannot record to ${path}: ${cause}. Choose another path.`, { cause: error });
    }
    const timestamp = Math.floor(Date.now() / 1000);
    this.add({ version: 2, width: cols, height: rows, timestamp, title, env: { TERM: 'xterm-256color' } });
  }

  get active(): boolean {
    return this.fd !== undefined;
  }

  output(text: string): void {
    if (text !== '') this.event('o', text);
  }

  resize({ cols, rows }: Size): void {
    this.event('r', `${cols}x${rows}`);
  }

  stop(): void {
    this.flush();
    this.close();
  }

  private event(code: string, data: string): void {
    if (this.active) this.add([Math.round((performance.now() - this.started) * 1000) / 1e6, code, data]);
  }

  private add(line: object): void {
    this.batch += `${JSON.stringify(line)}\n`;
    if (this.batch.length >= BATCH.characters) this.flush();
    else this.timer ??= setTimeout(() => this.flush(), BATCH.ms);
  }

  private flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (this.fd === undefined) return;
    const data = Buffer.from(this.batch);
    this.batch = '';
    let done = 0;
    try {
      while (done < data.length) done += writeSync(this.fd, data, done);
      this.written += done;
    } catch (error) {
      this.keepWholeEvents(this.written + data.subarray(0, done).lastIndexOf(0x0a) + 1);
      this.close();
      this.onFailure?.(
        `Recording to ${this.path} stopped (${(error as Error).message}). The file plays up to that point, and the ` +
          'terminal is unaffected. Free some space and record again.',
      );
    }
  }

  private keepWholeEvents(length: number): void {
    try {
      ftruncateSync(this.fd!, length);
    } catch {
      // A file system that cannot even shorten a file has been reported by the write that failed.
    }
  }

  private close(): void {
    if (this.fd !== undefined) closeSync(this.fd);
    this.fd = undefined;
  }
}

function createFile(path: string): number {
  mkdirSync(dirname(path), { recursive: true });
  return openSync(path, 'wx', 0o600);
}
