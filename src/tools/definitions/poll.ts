import * as z from 'zod';
import { renderWaitResult } from '../result/rendering';
import { DEFAULT_TIMEOUT_MS, PendingResult, planWait } from '../result/pendingResult';
import { id, waitOptions, waitResult } from './schemas';
import { defineTool } from '../tool';

export const poll = defineTool({
  title: 'Wait for a terminal',
  description:
    'Wait for a terminal and return its unread output; never sleep instead. On every pty tool, waitFor is settled ' +
    '(default: finished or wants input), output (any), quiet or exit; timeoutMs 0 returns at once (default here 30000); ' +
    'and a result over maxBytes (default 8000) keeps head and tail.',
  input: z.strictObject({ id, ...waitOptions }),
  output: waitResult,
  changes: 'nothing',
  run: (call, input) =>
    new PendingResult(planWait(call, input, DEFAULT_TIMEOUT_MS.command), call.registry.get(input.id).terminal).wait(),
  render: renderWaitResult,
});
