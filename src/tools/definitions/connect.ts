import * as z from 'zod';
import { authorize } from '../approval/gate';
import { address, planConnection } from '../launch/connection';
import { renderWaitResult } from '../result/rendering';
import { DEFAULT_TIMEOUT_MS, PendingResult, planWait } from '../result/pendingResult';
import { waitOptions, waitResult } from './schemas';
import { unsandboxed } from '../sandbox/field';
import { defineTool } from '../tool';

export const connect = defineTool({
  title: 'Open a connection',
  description: 'Open a TCP, telnet or serial line as a terminal. Every other pty tool then works on its id.',
  input: z.strictObject({
    ...address,
    encoding: z.string().optional().describe('hex: binary, written and read as "01 ff"'),
    unsandboxed,
    ...waitOptions,
  }),
  output: waitResult,
  changes: 'anything',
  request: (_, input) => planConnection(input).request,
  render: renderWaitResult,

  async run(call, input) {
    const wait = planWait(call, input, DEFAULT_TIMEOUT_MS.input);
    const { endpoint, command, request } = planConnection(input);
    await authorize(call, () => request);
    const opening = { endpoint, command, title: command, encoding: input.encoding };
    const managed = await call.registry.open(opening, call.caller, call.signal);
    return new PendingResult(wait, managed).wait();
  },
});
