/** Which shell a command runs in. */
import { existsSync } from 'node:fs';
import { checkDirectory } from '../../backends/process/launch';
import { integrationOf } from '../../terminal/open';
import type { Integration } from '../../terminal/shell/integrations';
import { oneLine } from '../../text/visible';
import { checkTypable } from '../approval/input';
import type { ManagedTerminal } from '../registry/terminalRegistry';
import { planRunShell, resolvePath, type Start } from './program';
import type { Call } from '../tool';
import { describeState } from '../result/wording';

/** Where a command will run: in a shell that is there, or in one that is to be started. */
export type Place = { cwd: string; integration: Integration } & ({ managed: ManagedTerminal } | { start: Start });

export function choosePlace(call: Call, id: string | undefined, cwd: string | undefined): Place {
  if (id !== undefined) {
    const managed = call.registry.get(id);
    // A call that is ahead of this one may be done by its turn.
    const soonIdle = managed.terminal.turns.taken || !managed.terminal.isReadyForInput;
    return placeIn(call, managed.terminal.shell && soonIdle ? managed : checkIdle(managed), cwd);
  }

  const free = shellsOf(call).findLast(({ terminal, takenOver }) => {
    const { turns, keyboard } = terminal;
    return terminal.lastKnownStatus.state === 'idle' && !takenOver && !turns.taken && !keyboard.person.isMidLine;
  });
  if (free) return placeIn(call, free, cwd);

  // A new shell carries on where the last one was.
  const last = shellsOf(call).at(-1)?.terminal.cwd;
  const start = planRunShell(call, cwd ?? (last !== undefined && existsSync(last) ? last : undefined));
  return { start, integration: integrationOf(start.endpoint)!, cwd: start.endpoint.launch.cwd };
}

export function placeIn(call: Call, managed: ManagedTerminal, cwd: string | undefined): Place {
  checkTypable(call, managed);
  const { terminal } = managed;
  const directory = cwd === undefined ? (terminal.cwd ?? '') : resolvePath(call, cwd);
  if (cwd !== undefined) checkDirectory(directory);
  return { managed, cwd: directory, integration: terminal.shell!.folder.integration };
}

export function checkIdle(managed: ManagedTerminal): ManagedTerminal {
  const { id, shell, ending, activity, lastKnownStatus } = managed.terminal;
  const elsewhere = 'or leave out id to run this in another shell';
  if (ending || (shell && lastKnownStatus.state === 'idle')) return managed;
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
