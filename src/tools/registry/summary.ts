import type { State, Terminal } from '../../terminal';
import { oneLine } from '../../text/visible';
import type { ManagedTerminal } from './managedTerminal';
import { describeEnding } from '../result/wording';

/** A terminal at a glance, for an overview. */
export interface Summary {
  id: string;
  title: string;
  /** What runs now or ran last, on one line. */
  command: string;
  state: State;
  inferred?: boolean;
  pid?: number;
  cwd?: string;
  exitCode?: number;
  signal?: string;
  cause?: string;
  /** By the wall clock, in milliseconds. */
  startedAt: number;
  endedAt?: number;
  /** Differs from one password prompt to the next. */
  secretPrompt?: string;
  cols: number;
  rows: number;
  fixedSize: boolean;
  openedByPerson: boolean;
  takenOver: boolean;
  trusted: boolean;
  recording?: string;
  /** Undefined where it is not confined and no sandbox is on, so that there is nothing to tell apart. */
  sandboxed?: boolean;
}

/** How far back the last line with text on it is looked for. */
const LAST_LINES = 50;

export function summarize(managed: ManagedTerminal): Summary {
  const { terminal, fixedSize, takenOver } = managed;
  const { title, cwd, pid, activity, lastKnownStatus, ending, exitCode, secretPrompt, size, recording } = terminal.info;
  return {
    id: terminal.id,
    title,
    cwd,
    pid,
    ...activity,
    command: oneLine(activity.command, 200),
    ...lastKnownStatus,
    ...(ending ?? { exitCode }),
    secretPrompt,
    ...size,
    fixedSize,
    openedByPerson: managed.openedBy === 'person',
    takenOver,
    trusted: managed.isTrusted?.() ?? false,
    recording,
    sandboxed: managed.sandboxed(),
  };
}

export function describeExit(terminal: Terminal): string {
  const lines = terminal.lines();
  const { title, ending = {} } = terminal.info;
  let last = '';
  for (let index = lines.length - 1; last === '' && index >= Math.max(0, lines.length - LAST_LINES); index--) {
    last = oneLine(lines.text(index) ?? '', 200);
  }
  const exit = `${terminal.id} (${title}) exited: ${describeEnding(ending)}.`;
  return last === '' ? exit : `${exit} Last line: ${last}`;
}
