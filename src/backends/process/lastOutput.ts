import type { Readable } from 'node:stream';

/** Output still on its way at the exit arrives within milliseconds. This leaves room for a loaded machine. */
const QUIET_MS = 250;

/** A background child that prints without a pause may hold up its parent's ending by this much. */
const MAX_WAIT_MS = 2000;

/**
 * Waits for what a program wrote before it exited. Its streams normally close at once, but a child that it left in
 * the background keeps them open, and then silence has to stand for the end.
 */
export function lastOutput(streams: Readable[]): Promise<void> {
  return new Promise((resolve) => {
    const quiet = setTimeout(finish, QUIET_MS);
    const limit = setTimeout(finish, MAX_WAIT_MS);
    const onData = () => quiet.refresh();
    const onClose = () => streams.every((stream) => stream.destroyed) && finish();
    for (const stream of streams) stream.on('data', onData).on('close', onClose);
    onClose();

    function finish(): void {
      clearTimeout(quiet);
      clearTimeout(limit);
      for (const stream of streams) stream.off('data', onData).off('close', onClose);
      // After a stall of the event loop, timers run before the reads that became ready meanwhile.
      setImmediate(resolve);
    }
  });
}
