import type { StatePoller } from './statePoller';

/** Says whether a condition holds, or after how many milliseconds to ask again even if nothing happens. */
export type Check = () => boolean | number;

interface Watched {
  readonly poller: StatePoller;
  on(event: 'change' | 'output', listener: () => void): this;
  off(event: 'change' | 'output', listener: () => void): this;
}

/** In a flood, a check that reads the screen may take one part in this many of the time. */
const CHECK_DUTY = 10;

/**
 * Resolves to whether the condition came true before the deadline and the signal. It is checked at once and after each
 * change in the terminal.
 */
export function waitUntil(
  terminal: Watched,
  condition: Check,
  deadline: number,
  signal?: AbortSignal,
): Promise<boolean> {
  return new Promise((resolve, reject) => {
    const stopHurrying = terminal.poller.hurry();
    const timeout = setTimeout(lastCheck, Math.max(0, deadline - performance.now()));
    let timer: NodeJS.Timeout | undefined;
    let immediate: NodeJS.Immediate | undefined;
    let notBefore = 0;
    let stopped = false;

    function stop(): void {
      stopped = true;
      stopHurrying();
      clearTimeout(timeout);
      clearTimeout(timer);
      clearImmediate(immediate);
      terminal.off('change', soon).off('output', onOutput);
      signal?.removeEventListener('abort', soon);
    }
    function lastCheck(): void {
      void terminal.poller.look().finally(() => check(true));
    }
    function check(last = false): void {
      if (stopped) return;
      const started = performance.now();
      clearTimeout(timer);
      clearImmediate(immediate);
      timer = immediate = undefined;
      try {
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
    if (deadline > performance.now()) check();
    else lastCheck();
  });
}
