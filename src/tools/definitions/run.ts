import { win32 } from 'node:path';
import * as z from 'zod';
import { foregroundOf } from '../../terminal/detect/foreground';
import type { Turn } from '../../terminal/input/inputLock';
import { prepareShell, runCommand, setAsideUnread, untilPrompt } from '../../terminal/shell/commandRunner';
import { integrationFor } from '../../terminal/shell/integrations';
import type { Terminal } from '../../terminal/terminal';
import { authorize } from '../approval/gate';
import { checkTypable, describeTarget } from '../approval/input';
import type { ApprovalRequest } from '../approval/request';
import type { ManagedTerminal } from '../registry/terminalRegistry';
import type { Start } from '../launch/program';
import { checkInputSize } from '../limits';
import { renderWaitResult } from '../result/rendering';
import { PendingResult, DEFAULT_TIMEOUT_MS } from '../result/pendingResult';
import { checkIdle, choosePlace, placeIn, rememberShell, shellsOf, type Place } from '../launch/shellChoice';
import { id, waitOptions, waitResult, type WaitResult } from './schemas';
import { defineTool, type Call } from '../tool';

const input = z.strictObject({
  command: z.string().min(1),
  id: id.optional().describe('An idle shell. Default: the one used last, else a new one'),
  cwd: z.string().optional(),
  ...waitOptions,
});
type Input = z.output<typeof input>;

export const run = defineTool({
  title: 'Run a command',
  description:
    'Run a shell command line, of any length or number of lines, in a persistent shell that the person can watch. ' +
    'Use this first. Returns the moment the command finishes (output, exit code) or wants input (answer with ' +
    'pty_write or pty_keys). cd and variables carry over. For a server, set until to its ready line; it keeps running ' +
    'and later commands get another shell. After timeoutMs (default 30000) the command runs on: use pty_poll.',
  input,
  output: waitResult,
  readOnly: false,
  request: (call, input) => describe(call, input, plan(call, input)),
  run: runInShell,
  render: renderWaitResult,
});

function runInShell(call: Call, input: Input): Promise<WaitResult> {
  const answer = new PendingResult(call, input, DEFAULT_TIMEOUT_MS.command);
  // A shell is chosen and claimed in one step, so that parallel calls get one each.
  const place = plan(call, input);
  return 'managed' in place
    ? runInOpenShell(call, input, answer, place.managed)
    : runInNewShell(call, input, answer, place);
}

function runInOpenShell(
  call: Call,
  input: Input,
  answer: PendingResult,
  managed: ManagedTerminal,
): Promise<WaitResult> {
  const { terminal } = managed;
  return answer.inTurn(terminal, async (turn) => {
    const ready = await untilPrompt(terminal, answer.deadline, call.signal);
    if (!ready && terminal.shell?.phase === 'starting') return notSent(call, answer, terminal);
    const placeNow = () => placeIn(call, checkIdle(managed), input.cwd);
    await authorize(call, () => describe(call, input, placeNow()));
    return start(call, input, answer, managed, placeNow().cwd, turn);
  });
}

async function runInNewShell(
  call: Call,
  input: Input,
  answer: PendingResult,
  place: Place & { start: Start },
): Promise<WaitResult> {
  const { registry } = call;
  await authorize(call, () => describe(call, input, place));
  const managed = await registry.open(place.start, call.caller, call.signal);
  const { terminal } = managed;
  if (place.start.command !== registry.settings.shell.path) {
    terminal.briefing.note(`This shell is ${place.start.title}.`);
  }

  return answer.inTurn(terminal, async (turn) => {
    if (await untilPrompt(terminal, answer.deadline, call.signal)) {
      terminal.unread.skipAll();
      return start(call, input, answer, managed, place.cwd, turn);
    }
    // Where the login shell cannot be changed, start-up files often end in `exec zsh`.
    const successor = foregroundOf(terminal).name ?? '';
    const other = integrationFor(successor);
    const replaced = other !== undefined && other.dialect !== place.integration.dialect && other.dialect !== 'posix';
    if (!replaced || registry.successorShell !== undefined || terminal.status.state !== 'waiting') {
      rememberShell(call, managed);
      return notSent(call, answer, terminal);
    }
    registry.successorShell = win32.basename(successor).replace(/^-/, '');
    await registry.remove(managed);
    return runInShell(call, input);
  });
}

async function start(
  call: Call,
  input: Input,
  answer: PendingResult,
  managed: ManagedTerminal,
  cwd: string,
  turn: Turn,
): Promise<WaitResult> {
  const { terminal } = managed;
  const last = shellsOf(call).at(-1)?.terminal;
  if (input.id === undefined && last && last !== terminal) {
    terminal.briefing.note(
      `${last.id} ${last.ending ? 'has exited' : 'is busy'}, and its variables are not set in this shell.`,
    );
  }
  rememberShell(call, managed);
  turn.typing();
  call.registry.emit('used', managed);
  setAsideUnread(terminal, answer.maxBytes / 4);
  const asPaste = await prepareShell(terminal, cwd, call.signal);
  checkTypable(call, managed);
  answer.expect(terminal);
  await runCommand(terminal, input.command, asPaste);
  turn.sent();
  const result = await answer.await(terminal, turn);
  if (result.state === 'exited') result.notes = [...(result.notes ?? []), 'The shell itself has ended.'];
  return result;
}

function plan(call: Call, { command, id, cwd }: Input): Place {
  checkInputSize(command, 'command');
  if (command.includes('\0')) throw new Error('The command holds a NUL byte, which no shell can take. Remove it.');
  return choosePlace(call, id, cwd);
}

/** Without an id the approval holds for whichever of the caller's shells is idle, so the question says as much. */
function describe(call: Call, { command, id }: Input, place: Place): ApprovalRequest {
  const managed = 'managed' in place ? place.managed : undefined;
  const target = 'managed' in place ? describeTarget(place.managed) : `a new one (${place.start.title})`;
  const mayChange = id === undefined && shellsOf(call).some(({ terminal }) => !terminal.ending);
  return {
    action: 'run a command',
    text: command,
    details: { Terminal: mayChange ? `${target}, or the next idle shell` : target, Directory: place.cwd },
    subjects: [{ line: command, dialect: place.integration.dialect }],
    managed,
    context: [place.cwd, place.integration.dialect],
  };
}

function notSent({ signal }: Call, answer: PendingResult, terminal: Terminal): WaitResult {
  const { state } = terminal.status;
  const again = `call pty_run again with id ${terminal.id}`;
  let why = `its start-up files wait for input. Answer with pty_write, and ${again} if it then becomes idle`;
  if (state === 'running') why = `the shell is still starting. Wait with pty_poll, then ${again}`;
  if (state === 'exited') why = 'the shell exited while starting. Its output may say why';
  terminal.briefing.note(`The command was not sent, because ${why}.`);
  return answer.result(terminal, signal.aborted ? 'cancelled' : state === 'running' ? 'timeout' : 'settled');
}
