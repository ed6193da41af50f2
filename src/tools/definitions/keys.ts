import * as z from 'zod';
import { parseKeys } from '../../terminal';
import { checkInputSize, MAX_KEYS } from '../limits';
import { renderWaitResult } from '../result/rendering';
import { id, waitOptions, waitResult } from './schemas';
import { defineTool } from '../tool';
import { sendInput, typingRequest, type Typing } from './typing';

const input = z.strictObject({ id, keys: z.array(z.string()).min(1).max(MAX_KEYS), ...waitOptions });

export const keys = defineTool({
  title: 'Press keys',
  description:
    'Press keys in order, for menus, editors and interrupts: C-c, C-d, M-x, S-Tab, Enter, Escape, Tab, Space, ' +
    'Backspace, Delete, Up, Down, Left, Right, Home, End, PageUp, PageDown, F1. Any other string is typed as text: ' +
    '["Escape", ":wq", "Enter"]. Waits like pty_write, and returns the screen of a full-screen program.',
  input,
  output: waitResult,
  changes: 'anything',
  request: (call, input) => typingRequest(call, typing(input)),
  run: (call, input) => sendInput(call, typing(input), input),
  render: renderWaitResult,
});

function typing({ id, keys: spellings }: z.output<typeof input>): Typing {
  checkInputSize(spellings.join(''), 'list of keys');
  const parsed = spellings.map(parseKeys);
  const shown = parsed.map(([key], index) =>
    key!.kind === 'text' ? JSON.stringify(spellings[index]) : spellings[index],
  );
  return { id, input: { keys: parsed.flat() }, shown: shown.join(' ') };
}
