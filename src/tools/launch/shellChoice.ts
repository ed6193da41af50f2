/** Which shell a command runs in. */
import { existsSync } from 'node:fs';
import { checkDirectory } from '../../backends/process/launch';
import { shellDialectOf } from '../../terminal';
import type { Dialect } from '../../text/dialect';
import { oneLine } from '../../text/visible';
import { checkTypable } from '../approval/input';
import type { ManagedTerminal } from '../registry/managedTerminal';
import { describeState } from '../result/wording';
import type { Call } from '../tool';
import { planRunShell, resolvePath, type Start } from './program';

/** Where a command will run: in a shell that is open, or in one that is to be started. */
export type ShellChoice = { cwd: string; dialect: Dialect } & ({ managed: ManagedTerminal } | { start: Start });

export function chooseShell(call: Call, id: string | undefined, cwd: string | undefined): ShellChoice {
  if (id !== undefined) {
    const managed = call.registry.get(id);
    const { shell, inputInUse, isReadyForInput } = managed.terminal.info;
    // A call that is ahead of this one may be done by the time that this one may type.
    if (!shell || (isReadyForInput && !inputInUse)) checkIdle(managed);
    return choiceOf(call, managed, cwd);
  }

  const free = shellsOf(call).findLast(({ terminal, takenOver }) => {
    const { lastKnownStatus, inputInUse } = terminal.info;
    return lastKnownStatus.state === 'idle' && !takenOver && !inputInUse && terminal.userInput() === 'none';
  });
  if (free) return choiceOf(call, free, cwd);

  // A new shell carries on where the last one was.
  const last = shellsOf(call).at(-1)?.terminal.info.cwd;
  const start = planRunShell(call, cwd ?? (last !== undefined && existsSync(last) ? last : undefined));
  return { start, dialect: shellDialectOf(start.endpoint)!, cwd: start.endpoint.launch.cwd };
}

/** The choice of an open shell. Throws unless the caller may type into it now. */
export function choiceOf(call: Call, managed: ManagedTerminal, cwd: string | undefined): ShellChoice {
  checkTypable(call, managed);
  const { info } = managed.terminal;
  const directory = cwd === undefined ? (info.cwd ?? '') : resolvePath(call, cwd);
  if (cwd !== undefined) checkDirectory(directory);
  return { managed, cwd: directory, dialect: info.shell!.dialect };
}

export function checkIdle({ terminal }: ManagedTerminal): void {
  const { id } = terminal;
  const { shell, ending, activity, lastKnownStatus } = terminal.info;
  const elsewhere = 'or leave out id to run this in another shell';
  if (ending || (shell && lastKnownStatus.state === 'idle')) return;
  if (!shell) {
    throw new Error(`${id} is not a shell that pty_run can follow. Type into it with pty_write, ${elsewhere}.`);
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
