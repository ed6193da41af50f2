import * as z from 'zod';
import { DEFAULT_TIMEOUT_MS, PendingResult, planWait, type WaitOutcome, type WaitPlan } from '../result/pendingResult';
import { renderWaitResult } from '../result/rendering';
import { defineTool } from '../tool';
import { id, waitOptions, waitResult } from './schemas';

export const poll = defineTool({
  title: 'Wait for a terminal',
  description:
    'Wait for a terminal and return its unread output; never sleep instead. On every pty tool, waitFor is settled ' +
    '(default: finished or wants input), output (any), quiet or exit; timeoutMs 0 returns at once (default here 30000). ' +
    'Long output is cut to its errors and ends; set maxBytes (default 8000) for plain head and tail.',
  input: z.strictObject({
    id: id.optional(),
    ids: z.array(id).min(1).optional().describe('In place of id: returns the first of these to finish or want input'),
    ...waitOptions,
  }),
  output: waitResult,
  changes: 'nothing',
  render: renderWaitResult,

  async run(call, { id, ids, ...options }) {
    if ((id === undefined) === (ids === undefined)) {
      throw new Error('Give id, or ids for several terminals, and not both.');
    }
    const plan = planWait(call, options, DEFAULT_TIMEOUT_MS.command);
    const all = [...new Set(ids ?? [id!])].map((each) => new PendingResult(plan, call.registry.get(each)));
    return all.length === 1 ? all[0]!.wait() : waitForFirst(plan, all);
  },
});

/** Only the first terminal's output is taken. The others' stays unread. */
async function waitForFirst({ call, deadline }: WaitPlan, all: PendingResult[]): Promise<WaitOutcome> {
  // One whose end has been reported would end every later poll of the same list at once.
  const open = all.filter(({ read }) => !read.isFullyReported);
  const decided = new AbortController();
  const signal = AbortSignal.any([call.signal, decided.signal]);
  const waits = await Promise.all(
    (open.length > 0 ? open : all).map(async (pending) => {
      const reason = await pending.read.wait(deadline, signal);
      if (reason !== 'timeout') decided.abort();
      return { pending, reason };
    }),
  );
  const { pending, reason } = waits.find(({ reason }) => reason !== 'timeout' && reason !== 'cancelled') ?? waits[0]!;
  const running = all.filter((other) => other !== pending && other.terminal.info.lastKnownStatus.state === 'running');
  const result = await pending.result(call.signal.aborted ? 'cancelled' : reason);
  if (running.length === 0) return result;
  const note = `Still running: ${running.map(({ terminal }) => terminal.id).join(', ')}.`;
  return { ...result, notes: [...(result.notes ?? []), note] };
}
