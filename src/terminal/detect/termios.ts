import { spawnSync } from 'node:child_process';
import { TERMIOS_FRESH } from './timings';

/** The settings of a terminal's driver that tell what kind of input a program wants. */
export interface Termios {
  /** Line mode: the driver collects a line and hands it over at Enter. */
  canonical: boolean;
  echo: boolean;
  /** A read gives up by itself, as one does that waits for the terminal's answer to a query. */
  timedReads: boolean;
}

/** stty takes a few milliseconds, and the host can do nothing else meanwhile. */
const STTY_TIMEOUT_MS = 1000;

/** A terminal's modes, read no more often than they are likely to change. */
export class TermiosCache {
  /** The latest reading, however old. */
  last: Termios | undefined;
  private readAt = -Infinity;

  /** `activeAt` gives the time of the last input or output. */
  constructor(
    private readonly device: string | undefined,
    private readonly activeAt: () => number,
  ) {}

  get current(): Termios | undefined {
    const now = performance.now();
    const activeAt = this.activeAt();
    if (
      this.readAt < activeAt ||
      now - this.readAt >= Math.max(TERMIOS_FRESH.ms, (now - activeAt) * TERMIOS_FRESH.shareOfQuiet)
    ) {
      this.last = readTermios(this.device);
      this.readAt = now;
    }
    return this.last;
  }
}

/** Undefined where there is no driver to ask: Windows, pipes, connections. */
function readTermios(device: string | undefined): Termios | undefined {
  if (device === undefined) return undefined;
  const { stdout, status } = spawnSync('stty', [process.platform === 'linux' ? '-F' : '-f', device, '-a'], {
    env: { PATH: `/bin:/usr/bin:${process.env.PATH}`, LC_ALL: 'C' },
    stdio: ['ignore', 'pipe', 'ignore'],
    encoding: 'latin1',
    timeout: STTY_TIMEOUT_MS,
  });
  if (status !== 0) return undefined;
  const flags = new Set(stdout.split(/\s+/));
  const canonical = flags.has('icanon');
  return { canonical, echo: flags.has('echo'), timedReads: !canonical && /\bmin = 0\b/.test(stdout) };
}
