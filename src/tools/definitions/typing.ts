/** What pty_write and pty_keys share. */
import { CTRL_C, type Input, type Sent, type Strokes } from '../../terminal';
import { authorize, checkControl, logAction } from '../approval/gate';
import { checkTypable, inputRequest } from '../approval/input';
import type { ApprovalRequest } from '../approval/request';
import type { ManagedTerminal } from '../registry/managedTerminal';
import { DEFAULT_TIMEOUT_MS, PendingResult, planWait, type WaitOutcome } from '../result/pendingResult';
import type { Call } from '../tool';
import type { WaitOptions } from './schemas';

export interface Typing {
  id: string;
  input: Input;
  /** The input as the call spelled it. */
  shown: string;
}

/** Time for whatever stopped a call's input to show in its result. */
const AFTER_STOP_MS = 1000;

export async function typingRequest(call: Call, { id, input, shown }: Typing): Promise<ApprovalRequest | undefined> {
  const managed = call.registry.get(id);
  const { terminal } = managed;
  if (isInterrupt(terminal.strokesOf(input))) return undefined;
  await terminal.untilReadyForInput(call.signal);
  return inputRequest(call, managed, terminal.strokesOf(input), shown);
}

export async function sendInput(call: Call, { id, input, shown }: Typing, options: WaitOptions): Promise<WaitOutcome> {
  const managed = call.registry.get(id);
  const { terminal } = managed;
  const pending = new PendingResult(planWait(call, options, DEFAULT_TIMEOUT_MS.input), managed);
  const presses = terminal.strokesOf(input);
  if (isInterrupt(presses)) return interrupt(call, managed, pending, presses.length);

  return pending.withInput(async (lease) => {
    await terminal.untilReadyForInput(call.signal);
    // The strokes depend on the program's modes, so they are worked out anew each time.
    await authorize(call, () => inputRequest(call, managed, terminal.strokesOf(input), shown));
    call.registry.noteUse(managed, call.caller);
    const sent = await lease.send(terminal.strokesOf(input));
    if (!sent.stopped) return pending.wait();
    pending.read.addNote(describeShortfall(sent));
    // What the call was waiting for may need the rest of its input.
    return { ...(await pending.wait(performance.now() + AFTER_STOP_MS)), bytesSent: sent.bytes };
  });
}

function isInterrupt(strokes: Strokes): boolean {
  return strokes.length > 0 && strokes.every((stroke) => stroke === CTRL_C);
}

/** Ctrl+C waits for no other call and asks nobody, so that nothing can stand between an agent and a runaway program. */
async function interrupt(
  call: Call,
  managed: ManagedTerminal,
  pending: PendingResult,
  presses: number,
): Promise<WaitOutcome> {
  const { terminal } = managed;
  await terminal.refreshUserInput();
  // At a prompt it would wipe what a person is typing. A running program is stopped whatever was typed ahead.
  if (terminal.userInput() === 'typedAhead') checkControl(call, managed);
  else checkTypable(call, managed);
  logAction(call, `press Ctrl+C in ${terminal.id}.`, 'default, as Ctrl+C always is');
  if (call.caller.kind === 'person') terminal.noteUserInput();
  await terminal.interrupt(pending.read, presses);
  return pending.wait();
}

function describeShortfall({ bytes, of, stopped }: Sent): string {
  const why = {
    stalled: 'the program is not reading',
    ended: 'the program ended',
    interrupted: 'the call was stopped',
    person: 'a person began to type',
    secret: 'the program asks for a password',
    busy: 'an earlier line is still running',
  };
  return `Only ${bytes} of ${of} bytes were taken: ${why[stopped!]}. The rest was not sent.`;
}
