import { readlinkSync } from 'node:fs';
import type { LocalProcess } from '../../backends/backend';
import { listIds, readProc } from '../../backends/process/procfs';
import { newerOutsiders, readForegroundJob } from './foregroundJob';
import { readBlocking, readSleeps, SYSCALLS_KNOWN } from './syscalls';

/** What the kernel shows of the foreground job. */
export type Finding =
  /** It waits for the terminal and for nothing else. */
  | { kind: 'reading'; pid: number }
  /**
   * Input is welcome, which is also true of ssh and of a test runner at work. `calm` says that none of its threads is
   * running, and `aimless` that no timer, socket or child is there to wake it either.
   */
  | {
      kind: 'listening';
      pid: number;
      calm: boolean;
      aimless: boolean;
      /** That process waits for the terminal alone, while another has a timer. */
      blocked: boolean;
      /** Another process of the job is asleep for a set time, as a slow test is. */
      othersTimed: boolean;
      /** It has a socket, or a child on another terminal, that it may pass the keys to. */
      mayRelay: boolean;
    }
  /** Nothing in it reads the terminal, but it talks to a process that may have been handed it, as tmux's client does. */
  | { kind: 'delegating' }
  | { kind: 'busy' }
  | { kind: 'unknown' };

/** A look reads a file for each thread. A job with more is a build or a server, and would make looking slow. */
const MAX_THREADS = 512;

/** A helper that asks for a password is among the newest processes, and has few files open. */
const OUTSIDERS = { processes: 32, fds: 32 };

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

  /**
   * A process that was started outside the job and has opened its terminal, as gpg's agent starts pinentry. Its system
   * calls may be closed to us, since it is not our descendant. Call it after `look`.
   */
  outsideReader(): number | undefined {
    const { device, pid: leader } = this.process;
    const first = readForegroundJob(leader)?.members[0]?.pid;
    if (device === undefined || first === undefined) return undefined;
    return newerOutsiders(first, OUTSIDERS.processes).find((pid) => {
      const fds = listIds(`${pid}/fd`).slice(0, OUTSIDERS.fds);
      if (!fds.some((fd) => target(pid, fd) === device)) return false;
      const blocking = readBlocking(pid, pid);
      if (blocking.kind !== 'input') return blocking.kind === 'unknown' && readSleeps(pid, pid) !== undefined;
      return blocking.fds.some((fd) => target(pid, fd) === device);
    });
  }

  /** Whether what a process of the job prints goes to a file, or to a pipe whose reader may hold it back. */
  hidesOutputOf(pid: number): boolean {
    const printsHere = (member: number) => this.isTerminal(target(member, 1));
    if (this.process.device === undefined || printsHere(pid)) return false;
    const members = readForegroundJob(this.process.pid)?.members ?? [];
    const readers = members.filter((member) => member.pid !== pid && target(member.pid, 0)?.startsWith('pipe:'));
    const passesOn = (member: number) => /^(?:tee|cat)$/m.test(readProc(`${member}/comm`) ?? '');
    const last = readers.filter((member) => printsHere(member.pid));
    return last.length === 0 || !last.every((member) => passesOn(member.pid));
  }

  /** bubblewrap names the terminal /dev/console. */
  private isTerminal(path: string | undefined): boolean {
    return path === this.input || path === '/dev/tty' || path === '/dev/console';
  }

  private survey(): { finding: Finding; sleepers: Map<number, number> } {
    const sleepers = new Map<number, number>();
    const job = readForegroundJob(this.process.pid);
    const threads = job?.members.flatMap(({ pid }) => listIds(`${pid}/task`).map((tid) => ({ pid, tid })));
    if (!job || !threads || threads.length > MAX_THREADS) return { finding: { kind: 'unknown' }, sleepers };

    const seen = { running: false, unknown: false, socket: false, errand: false };
    const timed: number[] = [];
    let listener: number | undefined;
    let reader: number | undefined;
    for (const { pid, tid } of threads) {
      const blocking = readBlocking(pid, tid);
      if (blocking.kind === 'running' || blocking.kind === 'unknown') {
        seen[blocking.kind] = true;
        continue;
      }
      // A runtime's housekeeping threads always have timers.
      if (blocking.timed && tid === pid) timed.push(pid);
      seen.errand ||= blocking.kind === 'occupied';
      if (blocking.kind !== 'input') continue;
      const targets = blocking.fds.map((fd) => target(pid, fd));
      const others = targets.filter((path) => !this.isTerminal(path));
      seen.socket ||= others.some((path) => path?.startsWith('socket:'));
      if (others.length === targets.length) continue;
      const sleeps = readSleeps(pid, tid);
      // It may have woken and gone to sleep on something else between the two readings.
      if (sleeps === undefined || JSON.stringify(readBlocking(pid, tid)) !== JSON.stringify(blocking)) {
        seen.running = true;
        continue;
      }
      sleepers.set(tid, sleeps);
      listener = pid;
      if (others.length === 0 && tid === pid) reader = pid;
      seen.errand ||= job.hasOutsideChildren || job.members.some(({ parent }) => parent === pid);
    }

    const calm = !seen.running;
    let finding: Finding;
    const pid = reader ?? listener;
    if (reader !== undefined && calm && timed.length === 0) finding = { kind: 'reading', pid: reader };
    else if (pid !== undefined) {
      finding = {
        kind: 'listening',
        pid,
        calm,
        aimless: calm && timed.length === 0 && !seen.socket && !seen.errand,
        blocked: reader !== undefined && !timed.includes(reader),
        othersTimed: timed.some((other) => other !== pid),
        mayRelay: seen.socket || job.hasOutsideChildren,
      };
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
