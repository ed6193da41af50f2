import { win32 } from 'node:path';
import * as z from 'zod';
import { knownShell, type InputLease } from '../../terminal';
import { oneLine } from '../../text/visible';
import { authorize } from '../approval/gate';
import { checkTypable, describeTarget, trustInRelay } from '../approval/input';
import type { ApprovalRequest } from '../approval/request';
import { resolvePath, type Start } from '../launch/program';
import { checkIdle, choiceOf, chooseShell, rememberShell, shellsOf, type ShellChoice } from '../launch/shellChoice';
import { checkInputSize } from '../limits';
import type { ManagedTerminal } from '../registry/managedTerminal';
import { DEFAULT_TIMEOUT_MS, PendingResult, planWait, type WaitOutcome } from '../result/pendingResult';
import { renderWaitResult } from '../result/rendering';
import { unsandboxed } from '../sandbox/field';
import { isPlacedAsWanted } from '../sandbox/placement';
import { defineTool, type Call } from '../tool';
import { id, server, waitOptions, waitResult } from './schemas';

const input = z.strictObject({
  command: z.string().min(1),
  id: id
    .optional()
    .describe('A terminal at a shell prompt, also inside ssh, a container, su or tmux. Default: your own shell'),
  cwd: z.string().optional(),
  server,
  unsandboxed: unsandboxed.describe('Asks the person. Only if the sandbox blocked it'),
  ...waitOptions,
});
type Input = z.output<typeof input>;

export const run = defineTool({
  title: 'Run a command',
  description:
    'Run a shell command line, of any length or number of lines, in a persistent shell that the person can watch. ' +
    'Use this first. Returns the moment the command finishes (output, exit code) or wants input (answer with ' +
    'pty_write or pty_keys). cd and variables carry over. For a server or watcher set server; it keeps running ' +
    'and later commands get another shell. After timeoutMs (default 30000) the command runs on: use pty_poll.',
  input,
  output: waitResult,
  changes: 'anything',
  async request(call, input) {
    if (input.id !== undefined) await call.registry.get(input.id).terminal.untilInnerPrompt(call.signal);
    return describe(call, input, choose(call, input));
  },
  run: runCommand,
  render: renderWaitResult,
});

async function runCommand(call: Call, input: Input): Promise<WaitOutcome> {
  const plan = planWait(call, input, DEFAULT_TIMEOUT_MS.command);
  if (input.id !== undefined) await call.registry.get(input.id).terminal.untilInnerPrompt(call.signal);

  // Choose a shell. Nothing is awaited between choosing an open one and locking it, so parallel calls get one each.
  let choice = choose(call, input);
  const isNew = 'start' in choice;
  const managed = 'start' in choice ? await openShell(call, input, choice) : choice.managed;
  const { terminal } = managed;
  const pending = new PendingResult(plan, managed);

  return pending.withInput(async (lease) => {
    const readiness = await untilReady(call, managed, lease, isNew);
    if (readiness === 'replaced') return runCommand(call, input);
    if (readiness === 'starting') return notSent(call, pending);
    checkNoDeparture(pending, input);

    // Authorise. For a new shell that was done before it was started, unless it has turned out to be of another kind.
    if (!isNew || choice.dialects[0] !== terminal.info.shell?.dialect) {
      const cwd = isNew ? choice.cwd : (choice.carried ?? input.cwd);
      await authorize(call, () => {
        checkIdle(managed);
        return describe(call, input, (choice = choiceOf(call, managed, cwd)));
      });
    }

    // Send.
    const entered = 'entered' in choice ? choice.entered : undefined;
    const isOther = input.id === undefined && noteOtherShell(call, managed, pending);
    if (!entered) rememberShell(call, managed);
    call.registry.noteUse(managed, call.caller);
    if (entered?.isFollowed === false) await lease.enterShell();
    await lease.run(input.command, choice.cwd, () => {
      checkTypable(call, managed);
      if (input.server) terminal.markAsServer();
    });

    // Wait. The result then goes to `render`.
    const result = await pending.wait(Infinity, isNew || isOther ? { cwd: choice.cwd } : {});
    if (result.state === 'exited') result.notes = [...(result.notes ?? []), 'The shell itself has ended.'];
    const namesDirectory = input.cwd === undefined && (isOther || choice.cwd !== resolvePath(call));
    return { ...result, forModel: { ...result.forModel, namesDirectory } };
  });
}

/** Sees a shell through its start-up files. `ready` leaves it to the caller to find that it is busy. */
async function untilReady(
  call: Call,
  managed: ManagedTerminal,
  lease: InputLease,
  isNew: boolean,
): Promise<'ready' | 'starting' | 'replaced'> {
  const { terminal } = managed;
  if (!terminal.info.shell?.isAsStarted && terminal.isAtUnmarkedPrompt()) return 'ready';
  const atPrompt = await lease.untilPrompt();
  if (!atPrompt && !isNew && !terminal.info.shell?.isStarting) return 'ready';
  if (!atPrompt) {
    if (isNew && (await switchToSuccessor(call, managed))) return 'replaced';
    rememberShell(call, managed);
    if (!terminal.isAtUnmarkedPrompt()) return 'starting';
  }
  if (isNew) lease.skipUnread();
  if (atPrompt) return 'ready';
  // The user's start-up files have led to a prompt without our marks, as `exec tmux` does.
  checkTypable(call, managed);
  await lease.enterShell();
  return 'ready';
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

/** Returns whether this is another shell than the one that the caller used last. */
function noteOtherShell(call: Call, managed: ManagedTerminal, { read }: PendingResult): boolean {
  const last = shellsOf(call).at(-1);
  if (!last || last === managed) return false;
  if (!isPlacedAsWanted(call.registry.settings, call.caller, last)) {
    read.addNote(`${last.terminal.id} is not confined as this shell is, and its variables are not set here.`);
    return true;
  }
  const { id, info } = last.terminal;
  let why = 'is busy';
  if (info.ending) why = 'has exited';
  else if (info.shell?.inner) why = `is on ${info.shell.inner.where}`;
  else if (call.registry.isOutdated(last)) why = 'has the environment from before it changed in the editor';
  read.addNote(`${id} ${why}, and its variables are not set in this shell.`);
  return true;
}

/** A command that was meant for another machine must not run on this one because a connection has dropped. */
function checkNoDeparture({ read, terminal: { id } }: PendingResult, input: Input): void {
  if (!read.takeDeparture() || input.id === undefined) return;
  throw new Error(
    `${id} has left the inner shell that it was in, so nothing was run. That shell has ended, or its connection has ` +
      'dropped: see with pty_poll. Call again only if the command should run where the terminal is now.',
  );
}

/** Without an id the approval holds for whichever of the caller's shells is idle, so the question says as much. */
function describe(call: Call, { command, id }: Input, choice: ShellChoice): ApprovalRequest {
  const { cwd, dialects } = choice;
  const { managed, entered } = 'managed' in choice ? choice : {};
  let target = 'managed' in choice ? describeTarget(choice.managed) : `a new one (${choice.start.title})`;
  if (entered?.isFollowed === false) target += `, in the shell that ${oneLine(entered.enteredBy, 200)} has led to`;
  if (id === undefined && shellsOf(call).some(({ terminal }) => !terminal.info.ending)) {
    target += ', or the next idle shell';
  }
  return {
    action: 'run a command',
    text: command,
    details: { Terminal: target, ...(cwd !== undefined && { Directory: cwd }) },
    subjects: dialects.map((dialect) => ({ line: command, dialect })),
    managed,
    trustable: managed && entered && trustInRelay(managed),
    context: [cwd, dialects, entered && [id, entered.enteredBy]],
  };
}

function notSent({ signal }: Call, pending: PendingResult): Promise<WaitOutcome> {
  const { terminal } = pending;
  const { state } = terminal.info.status;
  const again = `call pty_run again with id ${terminal.id}`;
  let why = `its start-up files wait for input. Answer with pty_write, and ${again} if it then becomes idle`;
  if (state === 'running') why = `the shell is still starting. Wait with pty_poll, then ${again}`;
  if (state === 'exited') why = 'the shell exited while starting. Its output may say why';
  pending.read.addNote(`The command was not sent, because ${why}.`);
  return pending.result(signal.aborted ? 'cancelled' : state === 'running' ? 'timeout' : 'settled');
}
