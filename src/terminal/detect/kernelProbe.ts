import { readlinkSync } from 'node:fs';
import type { LocalProcess } from '../../backends/backend';
import { listIds } from '../../backends/process/procfs';
import { readForegroundJob } from './foregroundJob';
import { readBlocking, readSleeps, SYSCALLS_KNOWN } from './syscalls';

/** What the kernel shows of the foreground job. */
export type Finding =
  /** It waits for the terminal and for nothing else. */
  | { kind: 'reading' }
  /**
   * Input is welcome, which is also true of ssh and of a test runner at work. `calm` says that none of its threads is
   * running, and `aimless` that no timer, socket or child is there to wake it either.
   */
  | { kind: 'listening'; calm: boolean; aimless: boolean }
  /** Nothing in it reads the terminal, but it talks to a process that may have been handed it, as tmux's client does. */
  | { kind: 'delegating' }
  | { kind: 'busy' }
  | { kind: 'unknown' };

/** A look reads a file for each thread. A job with more is a build or a server, and would make looking slow. */
const MAX_THREADS = 512;

/** Tells, on Linux, whether a terminal's foreground job is blocked on input. */
export class KernelProbe {
  /** The threads that slept on the terminal when input was last sent, and how often they had slept by then. */
  private unwoken = new Map<number, number>();
  private input: string | undefined;

  static for(process_: LocalProcess | undefined): KernelProbe | undefined {
    const enabled = SYSCALLS_KNOWN && process.env.AGENT_TERMINALS_KERNEL_PROBE !== '0';
    return enabled && process_ ? new KernelProbe(process_) : undefined;
  }

  private constructor(private readonly process: LocalProcess) {
    this.input = process.device ?? target(process.pid, 0);
  }

  /**
   * Call just before sending input. The kernel hands input over later, on a worker, so a reader still looks blocked
   * for a moment. It counts as busy until it has woken and gone back to sleep.
   */
  expectWaking(): void {
    this.unwoken = this.survey().sleepers;
  }

  /** For input that wakes nobody, such as half a line in line mode. */
  stopExpecting(): void {
    this.unwoken.clear();
  }

  look(): Finding {
    const { finding, sleepers } = this.survey();
    const woken = [...sleepers].some(([tid, sleeps]) => this.unwoken.get(tid) !== sleeps);
    return sleepers.size > 0 && !woken ? { kind: 'busy' } : finding;
  }

  private survey(): { finding: Finding; sleepers: Map<number, number> } {
    const sleepers = new Map<number, number>();
    const job = readForegroundJob(this.process.pid);
    const threads = job?.members.flatMap(({ pid }) => listIds(`${pid}/task`).map((tid) => ({ pid, tid })));
    if (!job || !threads || threads.length > MAX_THREADS) return { finding: { kind: 'unknown' }, sleepers };

    const seen = { running: false, unknown: false, timer: false, socket: false, reader: false, errand: false };
    for (const { pid, tid } of threads) {
      const blocking = readBlocking(pid, tid);
      if (blocking.kind === 'running' || blocking.kind === 'unknown') {
        seen[blocking.kind] = true;
        continue;
      }
      // A runtime's housekeeping threads always have timers.
      seen.timer ||= blocking.timed && tid === pid;
      seen.errand ||= blocking.kind === 'occupied';
      if (blocking.kind !== 'input') continue;
      const targets = blocking.fds.map((fd) => target(pid, fd));
      const others = targets.filter((path) => path !== this.input && path !== '/dev/tty');
      seen.socket ||= others.some((path) => path?.startsWith('socket:'));
      if (others.length === targets.length) continue;
      const sleeps = readSleeps(pid, tid);
      // It may have woken and gone to sleep on something else between the two readings.
      if (sleeps === undefined || JSON.stringify(readBlocking(pid, tid)) !== JSON.stringify(blocking)) {
        seen.running = true;
        continue;
      }
      sleepers.set(tid, sleeps);
      seen.reader ||= others.length === 0 && tid === pid;
      seen.errand ||= job.hasOutsideChildren || job.members.some(({ parent }) => parent === pid);
    }

    const calm = !seen.running;
    let finding: Finding;
    if (seen.reader && calm && !seen.timer) finding = { kind: 'reading' };
    else if (sleepers.size > 0) {
      finding = { kind: 'listening', calm, aimless: calm && !seen.timer && !seen.socket && !seen.errand };
    } else if (!calm) finding = { kind: 'busy' };
    else if (seen.unknown) finding = { kind: 'unknown' };
    else finding = { kind: seen.socket ? 'delegating' : 'busy' };
    return { finding, sleepers };
  }
}

function target(pid: number, fd: number): string | undefined {
  try {
    return readlinkSync(`/proc/${pid}/fd/${fd}`);
  } catch {
    return undefined;
  }
}
