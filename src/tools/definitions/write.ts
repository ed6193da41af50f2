import * as z from 'zod';
import { checkInputSize } from '../limits';
import { renderWaitResult } from '../result/rendering';
import { id, waitOptions, waitResult } from './schemas';
import { defineTool } from '../tool';
import { sendInput, typingRequest, type Typing } from './typing';

const input = z.strictObject({
  id,
  text: z.string(),
  submit: z.boolean().optional().describe('Press Enter after it. Default true'),
  ...waitOptions,
});

export const write = defineTool({
  title: 'Type text',
  description:
    'Type text into a running program, exactly as given (no escapes), then Enter. Returns its answer as soon as it ' +
    'wants input again or finishes, or after timeoutMs (default 10000). Leave passwords to the person.',
  input,
  output: waitResult,
  changes: 'anything',
  request: (call, input) => typingRequest(call, typing(input)),
  run: (call, input) => sendInput(call, typing(input), input),
  render: renderWaitResult,
});

function typing({ id, text, submit = true }: z.output<typeof input>): Typing {
  checkInputSize(text, 'text');
  return { id, input: { text, submit }, shown: text === '' && submit ? 'Enter' : text };
}
