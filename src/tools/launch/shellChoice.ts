/** Which shell a command runs in. */
import { existsSync } from 'node:fs';
import { checkDirectory } from '../../backends/process/launch';
import { shellDialectOf } from '../../terminal';
import type { Dialect } from '../../text/dialect';
import { oneLine } from '../../text/visible';
import { checkTypable } from '../approval/input';
import type { ManagedTerminal } from '../registry/managedTerminal';
import { describeState } from '../result/wording';
import { isPlacedAsWanted } from '../sandbox/placement';
import type { Call } from '../tool';
import { planRunShell, resolvePath, type Start } from './program';

/** Where a command will run: in a shell that is open, or in one that is to be started. */
export type ShellChoice = {
  /** Undefined if it is not known, and the command runs wherever the shell is. */
  cwd: string | undefined;
  /** The directory of the shell that was used last, if the command is to run there in another. */
  carried?: string;
  /** Several while it is not known which kind of shell it is. */
  dialects: Dialect[];
} & ({ managed: ManagedTerminal; entered?: EnteredShell } | { start: Start });

/** A shell that was entered from the terminal's own, and may be on another machine. */
export interface EnteredShell {
  enteredBy: string;
  /** Whether it sends marks already. Otherwise it has yet to be probed. */
  isFollowed: boolean;
}

const INNER_DIALECTS: Dialect[] = ['posix', 'zsh', 'fish'];

export function chooseShell(call: Call, id: string | undefined, cwd: string | undefined): ShellChoice {
  if (id !== undefined) {
    const managed = call.registry.get(id);
    if (call.caller.unsandboxed && managed.sandbox) {
      throw new Error(`${id} is in the sandbox, which no terminal can leave. Leave out id to ask for one outside.`);
    }
    const { shell, inputInUse, isReadyForInput } = managed.terminal.info;
    // A call that is ahead of this one may be done by the time that this one may type.
    if (!inputInUse && (!shell || (isReadyForInput && !shell.isAsStarted))) checkIdle(managed);
    return choiceOf(call, managed, cwd);
  }

  const placed = shellsOf(call).filter((shell) => isPlacedAsWanted(call.registry.settings, call.caller, shell));
  const free = placed.findLast((managed) => {
    const { terminal, takenOver } = managed;
    const { shell, lastKnownStatus, inputInUse, ending } = terminal.info;
    // One that has not got through its start-up files is tried again, since another would fare no better.
    const isOwn = !ending && (shell?.isAsStarted || (lastKnownStatus.state === 'idle' && !shell?.inner));
    if (call.registry.isOutdated(managed)) return false;
    return isOwn && !takenOver && !inputInUse && terminal.userInput() === 'none';
  });
  // Another shell carries on where the last one is.
  const last = shellsOf(call).at(-1);
  const directory = free === last || cwd !== undefined ? undefined : last?.terminal.localDirectory();
  const carried = directory !== undefined && existsSync(directory) ? directory : undefined;
  if (free) return { ...choiceOf(call, free, cwd ?? carried), carried };
  const start = planRunShell(call, cwd ?? carried);
  return { start, dialects: [shellDialectOf(start.endpoint)!], cwd: start.endpoint.launch.cwd };
}

/** The choice of an open shell. Throws unless the caller may type into it now. */
export function choiceOf(call: Call, managed: ManagedTerminal, cwd: string | undefined): ShellChoice {
  checkTypable(call, managed);
  const { terminal } = managed;
  const { info } = terminal;
  const { shell } = info;
  // An inner shell's directories are its own, so `cwd` goes to it as it is.
  if (!shell || (!shell.isAsStarted && terminal.isAtUnmarkedPrompt())) {
    return { managed, cwd, dialects: INNER_DIALECTS, entered: { enteredBy: info.activity.command, isFollowed: false } };
  }
  const dialects = [shell.dialect];
  if (shell.inner) {
    return { managed, cwd: cwd ?? info.cwd, dialects, entered: { enteredBy: shell.inner.enteredBy, isFollowed: true } };
  }
  if (cwd === undefined) return { managed, cwd: info.cwd, dialects };
  const directory = resolvePath(call, cwd);
  checkDirectory(directory);
  return { managed, cwd: directory, dialects };
}

/** Throws unless the terminal is at a shell's prompt, or seems to be. */
export function checkIdle({ terminal }: ManagedTerminal): void {
  const { id } = terminal;
  const { shell, ending, activity, lastKnownStatus } = terminal.info;
  const elsewhere = 'or leave out id to run this in another shell';
  if (ending || (shell && lastKnownStatus.state === 'idle') || terminal.isAtUnmarkedPrompt()) return;
  if (!shell) {
    throw new Error(
      `${id} is not a shell that is at its prompt (${describeState(lastKnownStatus)}), so nothing was sent. Type into ` +
        `it with pty_write, wait with pty_poll, ${elsewhere}.`,
    );
  }
  throw new Error(
    `${id} is busy (${oneLine(activity.command, 60)}: ${describeState(lastKnownStatus)}), so nothing was sent. ` +
      `Answer it with pty_write, wait with pty_poll, stop it with pty_keys C-c, ${elsewhere}.`,
  );
}

/** The shells that this caller has run commands in, the latest last. */
export function shellsOf({ registry, caller }: Call): ManagedTerminal[] {
  return registry.sessionOf(caller).shells;
}

export function rememberShell(call: Call, managed: ManagedTerminal): void {
  call.registry.sessionOf(call.caller).shells = [...shellsOf(call).filter((shell) => shell !== managed), managed];
}
