import type { Outcome } from '../../tools/dispatch';
import { MAX_TIMEOUT_MS } from '../../tools/limits';

type Call = (input: object, signal: AbortSignal) => Promise<Outcome>;

/** Repeats a wait until it ends for a reason other than time. Each is cancelled first, which leaves its output unread. */
export async function endlessWait(call: Call, input: object, sliceMs = MAX_TIMEOUT_MS / 2): Promise<Outcome> {
  for (;;) {
    const outcome = await call({ ...input, timeoutMs: MAX_TIMEOUT_MS }, AbortSignal.timeout(sliceMs));
    if (outcome.result.reason !== 'cancelled') return outcome;
  }
}
