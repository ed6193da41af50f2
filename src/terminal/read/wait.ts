import type { Finish } from '../tracker';
import type { Echo } from './echo';
import type { PatternSearch } from './patternSearch';
import type { ReadPort } from './port';
import type { Reader } from './reader';
import { untilServerHasAnswered, untilServerIsReady, type ServerCheck } from './serverWait';

export type Reason = 'settled' | 'pattern' | 'output' | 'quiet' | 'timeout' | 'cancelled';

export type WaitFor = 'settled' | 'output' | 'quiet' | 'exit';

interface Wait {
  /** The last two are for a server: its start, and its answer to input or to a request. */
  waitFor: WaitFor | 'ready' | 'answer';
  /** In place of `waitFor`. */
  search: PatternSearch | undefined;
  /** The end of a command that the agent has not heard of. */
  newFinish: () => Finish | undefined;
  lastEcho: () => Echo | undefined;
  /** When the call sent input, if it did. Output from before then is no server's answer to it. */
  inputAt: number | undefined;
  deadline: number;
  signal: AbortSignal;
}

/** Longer than the gaps within one burst of output, such as a test runner's between files. */
const QUIET_MS = 500;

/** A match is often a command's last line or a prompt. This is time for that to show, which saves the agent a poll. */
const AFTER_MATCH_MS = 40;

export async function wait(port: ReadPort, reader: Reader, options: Wait): Promise<Reason> {
  const { search, deadline, signal } = options;
  const started = performance.now();
  const untilServer = options.waitFor === 'ready' ? untilServerIsReady : untilServerHasAnswered;
  const checkServer = untilServer(
    port,
    () => port.outputAt >= (options.inputAt ?? 0) && hasNewOutput(port, reader, options.lastEcho(), true),
  );
  let reason = 'timeout' as Reason;
  const check = () => {
    const outcome = reasonToEnd(port, reader, options, started, checkServer);
    if (typeof outcome !== 'string') return outcome;
    reason = outcome;
    return true;
  };
  await port.waitUntil(check, deadline, signal);

  if (reason !== 'timeout' && port.status.state === 'running' && search) {
    const soon = Math.min(deadline, performance.now() + AFTER_MATCH_MS);
    await port.waitUntil(() => port.status.state !== 'running', soon, signal);
  }
  return signal.aborted ? 'cancelled' : reason;
}

/** Why the wait is over. Otherwise false, or after how many milliseconds to ask again. */
function reasonToEnd(
  port: ReadPort,
  reader: Reader,
  wait: Wait,
  started: number,
  checkServer: ServerCheck,
): Reason | false | number {
  const { waitFor, search, newFinish, lastEcho } = wait;
  const match = search?.check() ?? false;
  if (match !== false) return match === true ? 'pattern' : match;
  const { state, inferred } = port.status;
  if (state === 'exited' || newFinish()) return 'settled';
  // An agent that has been told to wait for the person would otherwise be told so again at once.
  if (state === 'secret') return port.secretPrompt !== reader.lastResult.secretPrompt && 'settled';
  if (search) return false;
  switch (waitFor) {
    case 'settled':
      return state !== 'running' && 'settled';
    // Many servers take keys, and so always seem to want input. Only proof of that ends the wait.
    case 'ready':
    case 'answer':
      return state === 'idle' || (state === 'waiting' && !inferred) ? 'settled' : checkServer();
    case 'exit':
      return state === 'idle' && 'settled';
    case 'output':
      return hasNewOutput(port, reader, lastEcho()) && 'output';
    case 'quiet': {
      const left = Math.max(started, port.outputAt) + QUIET_MS - performance.now();
      return left > 0 ? left : 'quiet';
    }
  }
}

/** The echo of the input counts only once it is plain that nothing will follow it. */
function hasNewOutput(
  port: ReadPort,
  { cursor, lastResult }: Reader,
  echo: Echo | undefined,
  mayFollow = port.status.state === 'running',
): boolean {
  const { screen } = port;
  if (screen.modes.fullScreen && port.outputAt > lastResult.outputAt) return true;
  const lines = screen.lines();
  const end = port.readableEnd(lines);
  for (let index = cursor.next; index < end; index = lines.kept(index + 1, 1)) {
    if (cursor.newText(lines, index) && (!mayFollow || !echo?.isEcho(lines, index))) return true;
  }
  return false;
}
