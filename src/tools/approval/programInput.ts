/** Input for a running program, which rules cannot judge unless a shell may be what reads it. */
import { applyKeys, knownShell, type ProgramTarget } from '../../terminal';
import type { Dialect } from '../../text/dialect';
import type { ManagedTerminal } from '../registry/managedTerminal';
import type { Details, ApprovalRequest } from './request';

/** Shells that we have no integration for, and programs that usually have a shell at their far end. */
const RELAYS = /^(?:ssh|mosh-client|telnet|su|sudo|doas|docker|podman|kubectl|script|wsl|adb|m?ksh|t?csh|busybox)$/;

/** They fill the screen and yet lead to a shell. */
const MULTIPLEXERS = /^(?:tmux.*|screen|zellij)$/;

export function programInputRequest(
  managed: ManagedTerminal,
  target: ProgramTarget,
  keys: string,
  shown: string,
  details: Details,
): ApprovalRequest {
  const { terminal } = managed;
  const { typed: before, identity, kind } = target;
  const request = { text: shown, details, managed, context: [terminal.id, identity, kind === 'secret', before] };
  if (kind === 'secret') {
    const beyondRules = 'Input at a password prompt always asks.';
    return { ...request, action: 'answer a password prompt', subjects: [], beyondRules, secret: true };
  }

  const { submitted, typed } = applyKeys(before, keys);
  const lines = submitted.map(({ text }) => text);
  const reader = shellInFront(target, terminal.info.title);
  // What a program leaves unread goes to the shell beneath it, and only our own shell discards it.
  const beneath = target.namesBeneath.map(shellBehind).find(Boolean);
  const surplus = [...lines, typed.text].slice(target.isWaiting ? 1 : 0).join('\n');
  const mayOverflow = beneath !== undefined && surplus.trim() !== '' && !target.fullScreen;
  const subjects = [];
  if (reader) subjects.push({ line: lines.join('\n'), dialect: reader });
  else if (mayOverflow) subjects.push({ line: surplus, dialect: beneath });
  return {
    ...request,
    action: 'type into a program',
    details: reader && before.text !== '' ? { ...details, 'Typed before': before.text } : details,
    subjects,
    beyondRules: mayOverflow
      ? 'If the program does not read all of it, the rest goes to the shell beneath.'
      : 'Rules cannot tell what a program does with its input.',
    trustable: mayOverflow ? undefined : identity,
  };
}

/** The kind of shell that lines typed into the foreground program probably reach. */
function shellInFront({ name, binary, fullScreen, echoes }: ProgramTarget, title: string): Dialect | undefined {
  if (name !== undefined && MULTIPLEXERS.test(name)) return 'posix';
  if (binary || fullScreen) return undefined;
  if (name !== undefined) return shellBehind(name);
  return echoes ? 'posix' : knownShell(title)?.dialect;
}

function shellBehind(name: string): Dialect | undefined {
  return knownShell(name)?.dialect ?? (RELAYS.test(name) ? 'posix' : undefined);
}
