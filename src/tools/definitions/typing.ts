/** What pty_write and pty_keys share. */
import { CTRL_C } from '../../terminal/input/keys';
import type { Strokes } from '../../terminal/input/strokes';
import { InputWriter, type Sent } from '../../terminal/input/inputWriter';
import { PROMPT_WAIT_MS } from '../../terminal/shell/commandRunner';
import type { Terminal } from '../../terminal/terminal';
import { untilTrue } from '../../terminal/read/wait';
import { authorize, checkControl, logAction } from '../approval/gate';
import { checkTypable, inputRequest } from '../approval/input';
import type { ApprovalRequest } from '../approval/request';
import type { ManagedTerminal } from '../registry/terminalRegistry';
import { PendingResult, DEFAULT_TIMEOUT_MS } from '../result/pendingResult';
import type { WaitOptions, WaitResult } from './schemas';
import type { Call } from '../tool';

export interface Typing {
  id: string;
  /** Depends on the program's modes, so it is worked out at the moment of sending. */
  strokes(terminal: Terminal): Strokes;
  /** The input as the call spelled it. */
  shown: string;
}

/** Time for whatever stopped a call's input to show in its result. */
const AFTER_STOP_MS = 1000;

export async function typingRequest(call: Call, typing: Typing): Promise<ApprovalRequest | undefined> {
  const managed = call.registry.get(typing.id);
  if (isInterrupt(typing.strokes(managed.terminal))) return undefined;
  await awaitReady(call, managed.terminal);
  return inputRequest(call, managed, typing.strokes(managed.terminal), typing.shown);
}

export async function sendInput(call: Call, typing: Typing, options: WaitOptions): Promise<WaitResult> {
  const managed = call.registry.get(typing.id);
  const { terminal } = managed;
  const answer = new PendingResult(call, options, DEFAULT_TIMEOUT_MS.input);
  const presses = typing.strokes(terminal);
  if (isInterrupt(presses)) return interrupt(call, managed, answer, presses.length);

  return answer.inTurn(terminal, async (turn) => {
    await awaitReady(call, terminal);
    await authorize(call, () => inputRequest(call, managed, typing.strokes(terminal), typing.shown));
    const strokes = typing.strokes(terminal);
    answer.expect(terminal);
    terminal.expectEcho(strokes.join(''));
    call.registry.emit('used', managed);
    turn.typing();
    const sent = await new InputWriter(terminal, answer.deadline).type(strokes, call.signal);
    turn.sent();
    if (!sent.stopped) return answer.await(terminal, turn);
    terminal.briefing.note(describeShortfall(sent));
    // What the call was waiting for may need the rest of its input.
    answer.deadline = Math.min(answer.deadline, performance.now() + AFTER_STOP_MS);
    return { ...(await answer.await(terminal, turn)), bytesSent: sent.bytes };
  });
}

function isInterrupt(strokes: Strokes): boolean {
  return strokes.length > 0 && strokes.every((stroke) => stroke === CTRL_C);
}

/** Ctrl+C takes no turn and asks nobody, so that nothing can stand between an agent and a runaway program. */
async function interrupt(
  call: Call,
  managed: ManagedTerminal,
  answer: PendingResult,
  presses: number,
): Promise<WaitResult> {
  const { terminal } = managed;
  // At a prompt it would wipe what a person is typing. A running program is stopped whatever was typed ahead.
  const typedAhead = () => terminal.lastKnownStatus.state === 'running' && terminal.poller.termios?.canonical;
  if (terminal.keyboard.person.isMidLine && typedAhead()) checkControl(call, managed);
  else checkTypable(call, managed);
  logAction(call, `press Ctrl+C in ${terminal.id}.`, 'default, as Ctrl+C always is');
  answer.expect(terminal);
  await terminal.keyboard.interrupt(presses);
  return answer.await(terminal);
}

async function awaitReady({ signal }: Call, terminal: Terminal): Promise<void> {
  if (terminal.isReadyForInput) return;
  if (await untilTrue(terminal, () => terminal.isReadyForInput, performance.now() + PROMPT_WAIT_MS, signal)) return;
  throw new Error(
    `The shell in ${terminal.id} has not shown its prompt, so nothing was sent. Wait for it with pty_poll.`,
  );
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
