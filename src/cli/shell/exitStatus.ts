import { constants } from 'node:os';
import type { WaitResult } from '../../tools/definitions/schemas';

/** As `timeout` and `env` use them. */
export const STILL_RUNS = 124;
export const REFUSED = 125;

export const EXIT_STATUS_HELP =
  `The exit status is that of the command if it has finished, ${STILL_RUNS} if it still runs or waits for input, and ` +
  `${REFUSED} if the call was refused. A command's own ${STILL_RUNS} or ${REFUSED} becomes 1.`;

export function exitStatusOf({ state, exitCode = 0, signal }: Partial<WaitResult>): number {
  if (state !== 'idle' && state !== 'exited') return STILL_RUNS;
  if (signal) return 128 + (constants.signals[signal as NodeJS.Signals] ?? 0);
  return exitCode === STILL_RUNS || exitCode === REFUSED ? 1 : exitCode;
}
