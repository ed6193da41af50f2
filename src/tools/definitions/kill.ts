import { constants } from 'node:os';
import * as z from 'zod';
import { oneLine } from '../../text/visible';
import { authorize, checkControl, logAction } from '../approval/gate';
import { describeTarget } from '../approval/input';
import type { ApprovalRequest } from '../approval/request';
import type { ManagedTerminal } from '../registry/managedTerminal';
import { renderWaitResult } from '../result/rendering';
import { PendingResult, planWait } from '../result/pendingResult';
import { id, waitResult } from './schemas';
import { defineTool, type Call } from '../tool';

const input = z.strictObject({
  id,
  signal: z.string().optional().describe('Send only this, such as SIGHUP, to the foreground job'),
  cleanup: z.boolean().optional().describe('Also remove the terminal and its output'),
});
type Input = z.output<typeof input>;

/** Time for a program to show what it makes of a signal. One that carries on is not waited for. */
const SIGNAL_ANSWER_MS = 1000;

export const kill = defineTool({
  title: 'End a terminal',
  description:
    "End a terminal's whole process tree, politely and then by force. Its output stays readable. To stop a command " +
    'and keep its shell, use pty_keys C-c.',
  input,
  output: waitResult,
  changes: 'anything',
  request,
  render: renderWaitResult,

  async run(call, input) {
    const managed = call.registry.get(input.id);
    const { terminal } = managed;
    const needed = request(call, input);
    if (needed) await authorize(call, () => needed);
    else logAction(call, `${describe(input)} ${terminal.id}.`, 'default, as no person opened it or it has exited');

    // A shell at its prompt is settled already, and has yet to show whether it survives.
    const { status, ending } = terminal.info;
    const wait = planWait(call, status.state === 'idle' ? { waitFor: 'quiet' } : {}, SIGNAL_ANSWER_MS);
    const pending = new PendingResult(ending || input.cleanup ? wait : { ...wait, detail: 'brief' }, managed);
    const byPerson = call.caller.kind === 'person';
    if (input.signal !== undefined) {
      if (byPerson) terminal.noteUserInput();
      terminal.signal(pending.read, signalNamed(input.signal));
      return pending.wait();
    }
    if (byPerson && !ending) terminal.addNote('The person ended this terminal.');
    await terminal.close();
    const result = await pending.result('settled');
    if (input.cleanup) await call.registry.remove(managed);
    return result;
  },
});

/** An agent ends its own terminals freely. One that a person opened may hold their login or their work. */
function request(call: Call, input: Input): ApprovalRequest | undefined {
  const managed = call.registry.get(input.id);
  checkControl(call, managed);
  if (input.signal !== undefined) checkSignal(managed, input.signal, input.cleanup);
  if (managed.openedBy !== 'person' || managed.terminal.info.ending) return undefined;
  return {
    action: `${describe(input)} a terminal`,
    text: managed.terminal.info.activity.command,
    details: { Terminal: describeTarget(managed) },
    subjects: [],
    beyondRules: 'You opened this terminal.',
    managed,
    context: input,
  };
}

function describe({ signal }: Input): string {
  return signal === undefined ? 'end' : `send ${signalNamed(signal)} to`;
}

function checkSignal({ terminal }: ManagedTerminal, signal: string, cleanup: boolean | undefined): void {
  signalNamed(signal);
  if (cleanup) throw new Error('cleanup ends the terminal, and signal may not. Leave one of them out.');
  if (terminal.info.ending) {
    throw new Error(`${terminal.id} has exited, so there is nothing to signal. Read it with pty_read.`);
  }
  if (terminal.info.isConnection) {
    throw new Error(`${terminal.id} is a connection, which has no signals. Leave out signal.`);
  }
}

function signalNamed(spelling: string): NodeJS.Signals {
  const wanted = spelling.toUpperCase();
  const found = Object.entries(constants.signals).find(([name, number]) =>
    [name, name.slice(3), String(number)].includes(wanted),
  );
  if (found) return found[0] as NodeJS.Signals;
  throw new Error(`Unknown signal "${oneLine(spelling, 20)}". Use a name such as SIGINT, SIGTERM, SIGHUP or SIGKILL.`);
}
