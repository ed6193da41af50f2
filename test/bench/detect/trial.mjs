/**
 * A situation is a command for `pty_run` and the input that follows it. Only the last step is scored.
 *
 * - `is`: `waiting`, `secret` or `busy`, which is the truth after the last step
 * - `run`: the command
 * - `then`: steps, each `[what the screen shows first, text to write or an array of keys]`
 * - `shows`: what is on the screen once the program is in that state
 * - `watchMs`: how long a busy program is watched, if it shows nothing when it is at work
 * - `needs`: programs that may not be installed
 */
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { measureDelay } from './delay.mjs';

/** Time for the slowest program to start on a loaded machine. A prompt not found by then is missed. */
const START_MS = 8000;

/** How long a busy program is watched once it shows that it is at work. The longest quiet that counts is 1 s. */
const WINDOW_MS = 1500;

/** How often the screen is checked for a step's text. */
const GLANCE_MS = 100;

/** Resolves to `{ right, state, inferred, delay, detail }`. The state is `broken` if the situation never came about. */
export async function runTrial({ call, folder, startMs = START_MS }, situation) {
  const { is, run, then = [], shows = /(?:)/, watchMs = WINDOW_MS } = situation;
  const record = join(folder, `${randomUUID()}.cast`);
  const { id } = await call('pty_spawn', { record });
  const use = (tool, input) => call(tool, { id, ...input });
  const screen = async () => (await use('pty_screen')).screen;
  try {
    let act = (timeoutMs) => use('pty_run', { command: run, timeoutMs });
    for (const [before, input] of then) {
      await act(GLANCE_MS);
      await untilShown(screen, before, startMs, () => sleep(GLANCE_MS));
      // An agent answers a prompt once it has been told of it.
      await use('pty_poll', { timeoutMs: WINDOW_MS });
      act = (timeoutMs) =>
        Array.isArray(input)
          ? use('pty_keys', { keys: input, timeoutMs })
          : use('pty_write', { text: input, timeoutMs });
    }
    const outcome = await (is === 'busy' ? watchBusy : awaitPrompt)({
      act,
      use,
      screen,
      record,
      is,
      shows,
      startMs,
      watchMs,
    });
    return { ...outcome, detail: outcome.detail ?? (await screen()) };
  } catch (error) {
    return { right: false, state: 'broken', detail: error.message };
  } finally {
    await use('pty_kill', { cleanup: true });
  }
}

async function awaitPrompt({ act, use, record, is, shows, startMs }) {
  const result = await act(startMs);
  const returnedAt = performance.now();
  const { state, inferred, text: detail } = result;
  // The result itself must hold the prompt, or the call came back before it.
  const early = !shows.test(result.screen ?? result.output);
  if (early) return { right: false, state: state === 'running' ? state : 'too early', detail };
  if (state !== is || result.reason !== 'settled') return { right: false, state, inferred, detail };
  return { right: true, state, inferred, detail, delay: await measureDelay(use, record, returnedAt) };
}

async function watchBusy({ act, use, screen, shows, startMs, watchMs }) {
  const results = [await act(GLANCE_MS)];
  await untilShown(screen, shows, startMs, async () => results.push(await use('pty_poll', { timeoutMs: GLANCE_MS })));
  results.push(await use('pty_poll', { timeoutMs: watchMs }));
  if (results.some(({ state }) => state === 'idle' || state === 'exited')) {
    throw new Error(`It ended while it should have been busy:\n${await screen()}`);
  }
  const wrong = results.filter(({ state }) => state !== 'running');
  if (wrong.length === 0) return { right: true, state: 'running' };
  return { right: false, state: wrong[0].state, inferred: wrong.every(({ inferred }) => inferred) };
}

async function untilShown(screen, pattern, startMs, pause) {
  const deadline = performance.now() + startMs;
  while (!pattern.test(await screen())) {
    if (performance.now() > deadline) throw new Error(`The screen never showed ${pattern}:\n${await screen()}`);
    await pause();
  }
}
