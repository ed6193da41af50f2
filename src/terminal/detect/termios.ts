import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { TERMIOS_FRESH } from './timings';

/** The settings of a terminal's driver that tell what kind of input a program wants. */
export interface Termios {
  /** Line mode: the driver collects a line and hands it over at Enter. */
  canonical: boolean;
  echo: boolean;
  /** Ctrl+C sends a signal, and is not read as a key. */
  signals: boolean;
  /** A read gives up by itself, as one does that waits for the terminal's answer to a query. */
  timedReads: boolean;
  /** The driver acts on no byte in either direction, as for ssh, whose far end has modes of its own. */
  transparent: boolean;
}

/** stty takes a few milliseconds. This leaves room for a loaded machine. */
const STTY_TIMEOUT_MS = 1000;

/** A terminal's modes, read no more often than they are likely to change. Node can get them only by running stty. */
export class TermiosCache {
  /** The latest reading, however old. Undefined where there is no driver to ask: Windows, pipes, connections. */
  last: Termios | undefined;
  /** When stty was started for that reading. */
  private readAt = -Infinity;
  private pending: { startedAt: number; done: Promise<void> } | undefined;

  /** `activeAt` gives the time of the last input or output. */
  constructor(
    private readonly device: string | undefined,
    private readonly activeAt: () => number,
  ) {}

  /** Whether there has been no input or output since the last reading. */
  get isUndisturbed(): boolean {
    return this.wasReadSince(this.activeAt());
  }

  wasReadSince(time: number): boolean {
    return this.device === undefined || this.readAt >= time;
  }

  get isFresh(): boolean {
    const now = performance.now();
    const lifetime = Math.max(TERMIOS_FRESH.ms, (now - this.activeAt()) * TERMIOS_FRESH.shareOfQuiet);
    return this.isUndisturbed && (this.device === undefined || now - this.readAt < lifetime);
  }

  /** Brings `last` up to date. */
  async refresh(): Promise<void> {
    if (this.isFresh) return;
    const { pending } = this;
    return pending && pending.startedAt >= this.activeAt() ? pending.done : this.readNow();
  }

  /** For a change that is due, and that no output will show. */
  async readNow(): Promise<void> {
    if (this.device === undefined) return;
    const startedAt = performance.now();
    const done = readTermios(this.device).then((termios) => {
      if (this.pending?.startedAt === startedAt) this.pending = undefined;
      if (startedAt > this.readAt) [this.last, this.readAt] = [termios, startedAt];
    });
    this.pending = { startedAt, done };
    return done;
  }
}

async function readTermios(device: string): Promise<Termios | undefined> {
  try {
    const { stdout } = await promisify(execFile)('stty', [process.platform === 'linux' ? '-F' : '-f', device, '-a'], {
      env: { PATH: `/bin:/usr/bin:${process.env.PATH}`, LC_ALL: 'C' },
      encoding: 'latin1',
      timeout: STTY_TIMEOUT_MS,
    });
    const flags = new Set(stdout.split(/\s+/));
    const canonical = flags.has('icanon');
    return {
      canonical,
      echo: flags.has('echo'),
      signals: flags.has('isig'),
      timedReads: !canonical && /\bmin = 0\b/.test(stdout),
      transparent: !canonical && !flags.has('isig') && !flags.has('opost'),
    };
  } catch {
    // The terminal has just closed, or there is no stty.
    return undefined;
  }
}
