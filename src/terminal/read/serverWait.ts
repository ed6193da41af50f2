/** When a wait on a server is over. A server neither finishes nor asks, so the ordinary wait would sit out its timeout. */
import { jobProcesses, processorTime } from '../detect/jobProcesses';
import { listeningPorts } from '../detect/listeningPorts';
import type { ReadPort } from './port';

/** The kernel announces neither a new port nor the end of a computation, so both are looked for this often. */
const LOOK_MS = 50;

/** A server prints its address just after it begins to listen. One that keeps printing is waited for only so long. */
const AFTER_PORT = { quietMs: 150, mostMs: 1000 };

/** Without a port, it has to be silent and use no processor for this long. `npm run dev` prints, and then compiles. */
const AT_REST_MS = 1000;

/** An answer is over after this much quiet. A server that logs without a pause is waited for only so long. */
const ANSWER = { quietMs: 300, mostMs: 2000 };

/** Says why the wait is over, or after how many milliseconds to ask again. False waits for the terminal to change. */
export type ServerCheck = () => 'settled' | 'quiet' | number | false;

/** `hasNewOutput` says whether the agent has anything to read. */
export function untilServerIsReady(port: ReadPort, hasNewOutput: () => boolean): ServerCheck {
  let lookedAt = -Infinity;
  let listeningSince: number | undefined;
  let work = { ticks: 0, at: performance.now() };
  return () => {
    const now = performance.now();
    if (listeningSince === undefined && now - lookedAt >= LOOK_MS) {
      lookedAt = now;
      const pids = jobProcesses(port.backend) ?? [];
      const ticks = processorTime(pids);
      // One tick now and then is a timer, and no work.
      work = { ticks, at: Math.abs(ticks - work.ticks) > 1 ? now : work.at };
      if (listeningPorts(pids).length > 0) listeningSince = now;
    }
    if (listeningSince !== undefined) return timeLeft(port, listeningSince, AFTER_PORT) || 'settled';
    return now - Math.max(port.outputAt, work.at) >= AT_REST_MS && hasNewOutput() ? 'quiet' : LOOK_MS;
  };
}

export function untilServerHasAnswered(port: ReadPort, hasNewOutput: () => boolean): ServerCheck {
  const startedAt = performance.now();
  let since: number | undefined;
  return () => {
    if (since === undefined && !hasNewOutput()) return false;
    since ??= performance.now();
    // Output that was waiting, and is already followed by quiet, needs no further wait.
    return timeLeft(port, port.outputAt < startedAt ? port.outputAt : since, ANSWER) || 'quiet';
  };
}

function timeLeft({ outputAt }: ReadPort, since: number, { quietMs, mostMs }: typeof ANSWER): number {
  return Math.max(0, Math.min(Math.max(since, outputAt) + quietMs, since + mostMs) - performance.now());
}
