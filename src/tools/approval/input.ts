import { applyKeys, type ShellTarget, type Strokes } from '../../terminal';
import { oneLine } from '../../text/visible';
import type { ManagedTerminal } from '../registry/managedTerminal';
import type { Call } from '../tool';
import { checkControl } from './gate';
import { programInputRequest } from './programInput';
import type { ApprovalRequest } from './request';

/** Throws unless the terminal can take this caller's input now. */
export function checkTypable(call: Call, managed: ManagedTerminal): void {
  const { terminal } = managed;
  if (terminal.info.ending) {
    throw new Error(
      `${terminal.id} has exited, so nothing was sent. Its output is still there for pty_read. Start another with ` +
        'pty_run or pty_spawn.',
    );
  }
  checkControl(call, managed);
  if (call.caller.kind !== 'person' && terminal.userInput() !== 'none') {
    throw new Error(
      `A person is in the middle of typing in ${terminal.id}, so nothing was sent. Wait for them with pty_poll, or use ` +
        'another terminal.',
    );
  }
}

export function describeTarget({ terminal }: ManagedTerminal): string {
  const { title, shell } = terminal.info;
  const { name } = terminal.foreground();
  const place = `${terminal.id} (${title})`;
  if (shell?.inner) return `${place}, on ${shell.inner.where} through ${oneLine(shell.inner.enteredBy, 200)}`;
  return name && name !== title ? `${place}, running ${name}` : place;
}

/** The person's trust in a program that leads to a shell, such as ssh, covers the commands of that shell. */
export function trustInRelay({ terminal, isTrusted }: ManagedTerminal): string | undefined {
  return isTrusted?.() ? terminal.foreground().identity : undefined;
}

/** The request to type `strokes`. `shown` is how the call spelled them. */
export function inputRequest(call: Call, managed: ManagedTerminal, strokes: Strokes, shown: string): ApprovalRequest {
  checkTypable(call, managed);
  const target = managed.terminal.inputTarget();
  const keys = strokes.join('');
  if (target.kind === 'shell') return commandLineRequest(call, managed, target, keys, shown);
  return programInputRequest(managed, target, keys, shown, { Terminal: describeTarget(managed) });
}

/** Input at our shell's prompt is judged as the whole command line that it makes. */
function commandLineRequest(
  call: Call,
  managed: ManagedTerminal,
  { dialect, earlierLines, typed: start }: ShellTarget,
  keys: string,
  shown: string,
): ApprovalRequest {
  const { id, info } = managed.terminal;
  const { cwd } = info;
  const { typed, submitted } = applyKeys(start, keys);
  const lines = [...earlierLines, ...submitted, ...(typed.text !== '' || !typed.certain ? [typed] : [])];
  const certain = lines.every((line) => line.certain);
  const hasDenyRules = call.registry.settings.rules.deny.length > 0 || Boolean(call.caller.deny?.length);
  const editsUnseen = submitted.some((line) => !line.certain) && !/^[\r\n]$/.test(keys);
  if (editsUnseen && hasDenyRules && call.caller.kind !== 'person') {
    throw new Error(
      'Nothing was sent: after arrows, Tab or other editing keys, the command line can be checked against the deny ' +
        'rules only once it is on the screen. Send the Enter in a call of its own.',
    );
  }

  const line = lines.map(({ text }) => text).join('\n');
  const runs = submitted.length > 0;
  const asKeys = line.trim() === '' || (!certain && !/^[\r\n]$/.test(keys));
  return {
    action: asKeys ? 'press keys in a shell' : runs ? 'run a command' : 'type a command, without running it yet',
    text: asKeys ? [start.text, shown].filter((part) => part !== '').join('\n') : line,
    details: { Terminal: describeTarget(managed), ...(cwd && { Directory: cwd }) },
    subjects: runs || certain ? [{ line, dialect }] : [],
    beyondRules: certain ? undefined : 'Editing keys can change the line in ways that rules cannot follow.',
    managed,
    trustable: trustInRelay(managed),
    context: [id, cwd, line, info.shell?.inner],
  };
}
