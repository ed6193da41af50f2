import type { Terminal } from '../terminal';
import type { PatternSearch } from './patternSearch';

export type Reason = 'settled' | 'pattern' | 'output' | 'quiet' | 'timeout' | 'cancelled';

export interface Wait {
  waitFor: 'settled' | 'output' | 'quiet' | 'exit';
  until: PatternSearch | undefined;
  deadline: number;
  signal: AbortSignal;
}

export interface Waited {
  reason: Reason;
  /** Whether a command has finished that no result had told of when the wait began. */
  withFinish: boolean;
}

/** Longer than the gaps within one burst of output, such as a test runner's between files. */
const QUIET_MS = 500;

/** A match is often a command's last line or a prompt. This is time for that to show, which saves the agent a poll. */
const AFTER_MATCH_MS = 40;

/** In a flood, a check that reads the screen may take one part in this many of the time. */
const CHECK_DUTY = 10;

/**
 * Resolves to whether the condition came true before the deadline and the signal. It is checked at once and after each
 * change in the terminal. It may return a number of milliseconds after which it wants another check.
 */
export function untilTrue(
  terminal: Terminal,
  condition: () => boolean | number,
  deadline: number,
  signal?: AbortSignal,
): Promise<boolean> {
  return new Promise((resolve, reject) => {
    const stopHurrying = terminal.poller.hurry();
    const timeout = setTimeout(() => check(true), Math.max(0, deadline - performance.now()));
    let timer: NodeJS.Timeout | undefined;
    let immediate: NodeJS.Immediate | undefined;
    let notBefore = 0;

    function stop(): void {
      stopHurrying();
      clearTimeout(timeout);
      clearTimeout(timer);
      clearImmediate(immediate);
      terminal.off('change', soon).off('output', onOutput);
      signal?.removeEventListener('abort', soon);
    }
    function check(last = false): void {
      const started = performance.now();
      clearTimeout(timer);
      timer = immediate = undefined;
      try {
        if (last) terminal.poller.look();
        const answer = signal?.aborted ? false : condition();
        notBefore = started + (performance.now() - started) * CHECK_DUTY;
        if (answer === true || last || signal?.aborted) {
          stop();
          resolve(answer === true);
        } else if (answer === 0) soon();
        else if (answer !== false) timer = setTimeout(check, answer);
      } catch (error) {
        stop();
        reject(error instanceof Error ? error : new Error(String(error)));
      }
    }
    // Never from inside the event, which may come in the middle of a chunk of output.
    function soon(): void {
      immediate ??= setImmediate(check);
    }
    function onOutput(): void {
      const delay = notBefore - performance.now();
      if (delay < 1) soon();
      else timer ??= setTimeout(check, delay);
    }

    terminal.on('change', soon).on('output', onOutput);
    signal?.addEventListener('abort', soon);
    check(deadline <= performance.now());
  });
}

/** Waits as a call asked to. Stopping never touches the program or its output. */
export async function wait(terminal: Terminal, { waitFor, until, deadline, signal }: Wait): Promise<Waited> {
  const started = performance.now();
  const reportedFinish = terminal.finish?.reported ? terminal.finish : undefined;
  const hasNewFinish = () => terminal.finish !== undefined && terminal.finish !== reportedFinish;
  let reason: Reason = 'timeout';
  const end = (why: Reason) => Boolean((reason = why));

  await untilTrue(
    terminal,
    () => {
      const search = until?.check() ?? false;
      if (search !== false) return search === true ? end('pattern') : search;
      const { state } = terminal.status;
      if (state === 'exited' || hasNewFinish()) return end('settled');
      // An agent that has been told to wait for the person would otherwise be told so again at once.
      if (state === 'secret') return terminal.secretPrompt !== terminal.briefing.last.secretPrompt && end('settled');
      if (until) return false;
      switch (waitFor) {
        case 'settled':
          return state !== 'running' && end('settled');
        case 'exit':
          return state === 'idle' && end('settled');
        case 'output':
          return hasNews(terminal) && end('output');
        case 'quiet': {
          const left = Math.max(started, terminal.outputAt) + QUIET_MS - performance.now();
          return left > 0 ? left : end('quiet');
        }
      }
    },
    deadline,
    signal,
  );

  if (reason !== 'timeout' && terminal.status.state === 'running' && until) {
    const soon = Math.min(deadline, performance.now() + AFTER_MATCH_MS);
    await untilTrue(terminal, () => terminal.status.state !== 'running', soon, signal);
  }
  return { reason: signal.aborted ? 'cancelled' : reason, withFinish: hasNewFinish() };
}

/** The echo of the input is news only once it is plain that nothing will follow it. */
function hasNews(terminal: Terminal): boolean {
  const { screen, unread, echo, status } = terminal;
  if (screen.modes.fullScreen && terminal.outputAt > terminal.briefing.last.outputAt) return true;
  const lines = screen.lines();
  const end = terminal.readableEnd(lines);
  for (let index = unread.next; index < end; index = lines.kept(index + 1, 1)) {
    if (unread.newText(lines, index) && (status.state !== 'running' || !echo?.isEcho(lines, index))) return true;
  }
  return false;
}
