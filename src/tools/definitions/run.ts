import { win32 } from 'node:path';
import * as z from 'zod';
import { knownShell, type InputLease, type Terminal } from '../../terminal';
import { authorize } from '../approval/gate';
import { checkTypable, describeTarget } from '../approval/input';
import type { ApprovalRequest } from '../approval/request';
import type { Start } from '../launch/program';
import { checkIdle, choiceOf, chooseShell, rememberShell, shellsOf, type ShellChoice } from '../launch/shellChoice';
import { checkInputSize } from '../limits';
import type { ManagedTerminal } from '../registry/managedTerminal';
import { DEFAULT_TIMEOUT_MS, PendingResult, planWait } from '../result/pendingResult';
import { renderWaitResult } from '../result/rendering';
import { defineTool, type Call } from '../tool';
import { id, waitOptions, waitResult, type WaitResult } from './schemas';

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
  changes: 'anything',
  request: (call, input) => describe(call, input, choose(call, input)),
  run: runCommand,
  render: renderWaitResult,
});

async function runCommand(call: Call, input: Input): Promise<WaitResult> {
  const wait = planWait(call, input, DEFAULT_TIMEOUT_MS.command);

  // Choose a shell. Nothing is awaited between choosing an open one and locking it, so parallel calls get one each.
  let choice = choose(call, input);
  const isNew = 'start' in choice;
  const managed = 'start' in choice ? await openShell(call, input, choice) : choice.managed;
  const { terminal } = managed;
  const pending = new PendingResult(wait, terminal);

  return pending.withInput(async (lease) => {
    const atPrompt = await lease.untilPrompt();
    if (!atPrompt && (isNew || terminal.info.shell?.isStarting)) {
      if (isNew && (await switchToSuccessor(call, managed))) return runCommand(call, input);
      if (isNew) rememberShell(call, managed);
      return notSent(call, pending, terminal);
    }

    // Authorise. For a new shell that was done before it was started.
    if (isNew) lease.skipUnread();
    else {
      await authorize(call, () => {
        checkIdle(managed);
        return describe(call, input, (choice = choiceOf(call, managed, input.cwd)));
      });
    }

    // Send, and wait.
    if (input.id === undefined) noteOtherShell(call, managed, pending);
    await send(call, managed, lease, input.command, choice.cwd);
    const result = await pending.wait();
    if (result.state === 'exited') result.notes = [...(result.notes ?? []), 'The shell itself has ended.'];
    return result;
  });
}

function choose(call: Call, { command, id, cwd }: Input): ShellChoice {
  checkInputSize(command, 'command');
  if (command.includes('\0')) throw new Error('The command holds a NUL byte, which no shell can take. Remove it.');
  return chooseShell(call, id, cwd);
}

async function openShell(call: Call, input: Input, choice: ShellChoice & { start: Start }): Promise<ManagedTerminal> {
  const { registry, caller, signal } = call;
  const { start } = choice;
  await authorize(call, () => describe(call, input, choice));
  const managed = await registry.open(start, caller, signal);
  if (start.command !== registry.settings.shell.path) managed.terminal.addNote(`This shell is ${start.title}.`);
  return managed;
}

/**
 * Where the login shell cannot be changed, start-up files often end in `exec zsh`. If these did, this removes the
 * terminal and has new shells started as that one.
 */
async function switchToSuccessor({ registry }: Call, managed: ManagedTerminal): Promise<boolean> {
  const { terminal } = managed;
  const { shell, status } = terminal.info;
  const successor = terminal.foreground().name ?? '';
  const dialect = knownShell(successor)?.dialect ?? 'posix';
  const replaced = dialect !== 'posix' && dialect !== shell?.dialect;
  if (!replaced || registry.successorShell !== undefined || status.state !== 'waiting') return false;
  registry.successorShell = win32.basename(successor).replace(/^-/, '');
  await registry.remove(managed);
  return true;
}

function noteOtherShell(call: Call, managed: ManagedTerminal, { read }: PendingResult): void {
  const last = shellsOf(call).at(-1);
  if (!last || last === managed) return;
  const { id, info } = last.terminal;
  read.addNote(`${id} ${info.ending ? 'has exited' : 'is busy'}, and its variables are not set in this shell.`);
}

function send(call: Call, managed: ManagedTerminal, lease: InputLease, command: string, cwd: string): Promise<void> {
  rememberShell(call, managed);
  call.registry.noteUse(managed, call.caller);
  return lease.run(command, cwd, () => checkTypable(call, managed));
}

/** Without an id the approval holds for whichever of the caller's shells is idle, so the question says as much. */
function describe(call: Call, { command, id }: Input, choice: ShellChoice): ApprovalRequest {
  const { cwd, dialect } = choice;
  const target = 'managed' in choice ? describeTarget(choice.managed) : `a new one (${choice.start.title})`;
  const mayChange = id === undefined && shellsOf(call).some(({ terminal }) => !terminal.info.ending);
  return {
    action: 'run a command',
    text: command,
    details: { Terminal: mayChange ? `${target}, or the next idle shell` : target, Directory: cwd },
    subjects: [{ line: command, dialect }],
    managed: 'managed' in choice ? choice.managed : undefined,
    context: [cwd, dialect],
  };
}

function notSent({ signal }: Call, pending: PendingResult, terminal: Terminal): WaitResult {
  const { state } = terminal.info.status;
  const again = `call pty_run again with id ${terminal.id}`;
  let why = `its start-up files wait for input. Answer with pty_write, and ${again} if it then becomes idle`;
  if (state === 'running') why = `the shell is still starting. Wait with pty_poll, then ${again}`;
  if (state === 'exited') why = 'the shell exited while starting. Its output may say why';
  pending.read.addNote(`The command was not sent, because ${why}.`);
  return pending.result(signal.aborted ? 'cancelled' : state === 'running' ? 'timeout' : 'settled');
}
