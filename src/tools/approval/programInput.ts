/** Input for a running program, which rules cannot judge unless a shell may be what reads it. */
import { applyKeys, isMultiplexer, isRelay, knownShell, type ProgramTarget, type Terminal } from '../../terminal';
import type { Dialect } from '../../text/dialect';
import type { ManagedTerminal } from '../registry/managedTerminal';
import type { Details, ApprovalRequest } from './request';

/** A command that starts a shell names it early. */
const MAX_WORDS = 100;

/** The default prompts of the shells in which a command has other names and other quoting, also in a remote session. */
const PROMPTS: [RegExp, Dialect][] = [
  [/^(?:\S+ )?PS(?: .*?)?>/, 'powershell'],
  [/^(?:\S+ )?[A-Z]:\\[^<>]*>/, 'cmd'],
];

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
  const readers = shellsInFront(target, terminal);
  // What a program leaves unread goes to the shell beneath it, and only our own shell discards it.
  const beneath = target.namesBeneath.map(shellBehind).find(Boolean);
  const surplus = [...lines, typed.text].slice(target.isWaiting ? 1 : 0).join('\n');
  const mayOverflow = beneath !== undefined && surplus.trim() !== '' && !target.fullScreen;
  const subjects = [];
  for (const dialect of readers) subjects.push({ line: lines.join('\n'), dialect });
  if (mayOverflow && !readers.includes(beneath)) subjects.push({ line: surplus, dialect: beneath });
  return {
    ...request,
    action: 'type into a program',
    details: readers.length > 0 && before.text !== '' ? { ...details, 'Typed before': before.text } : details,
    subjects,
    beyondRules: mayOverflow
      ? 'If the program does not read all of it, the rest goes to the shell beneath.'
      : 'Rules cannot tell what a program does with its input.',
    trustable: mayOverflow ? undefined : identity,
  };
}

/**
 * The kinds of shell that lines typed into the foreground program may reach. Behind a relay, and on Windows, no name
 * tells which, so the prompt and the command that started the program are asked too.
 */
function shellsInFront(target: ProgramTarget, terminal: Terminal): Dialect[] {
  const { title, activity } = terminal.info;
  const likeliest = shellInFront(target, title);
  if (!likeliest) return [];
  const { text, cursor } = terminal.screen();
  const row = text.split('\n')[cursor.row - 1] ?? '';
  const prompted = PROMPTS.filter(([prompt]) => prompt.test(row)).map(([, dialect]) => dialect);
  const named = activity.command.split(/[\s"';&|]+/, MAX_WORDS).flatMap((word) => knownShell(word)?.dialect ?? []);
  return [...new Set([likeliest, ...prompted, ...named])];
}

function shellInFront({ name, binary, fullScreen, echoes }: ProgramTarget, title: string): Dialect | undefined {
  if (name !== undefined && isMultiplexer(name)) return 'posix';
  if (binary || fullScreen) return undefined;
  if (name !== undefined) return shellBehind(name);
  return echoes ? 'posix' : knownShell(title)?.dialect;
}

function shellBehind(name: string): Dialect | undefined {
  return knownShell(name)?.dialect ?? (isRelay(name) ? 'posix' : undefined);
}
