import { foregroundOf } from '../../terminal/detect/foreground';
import { applyKeys, EMPTY_LINE, type TypedLine } from '../../terminal/input/typedLine';
import type { Strokes } from '../../terminal/input/strokes';
import type { Shell } from '../../terminal/shell/shell';
import type { ManagedTerminal } from '../registry/terminalRegistry';
import type { Call } from '../tool';
import { checkControl } from './gate';
import { programInputRequest } from './programInput';
import type { ApprovalRequest } from './request';

/** Throws unless the terminal can take this caller's input now. */
export function checkTypable(call: Call, managed: ManagedTerminal): void {
  const { terminal } = managed;
  if (terminal.ending) {
    throw new Error(
      `${terminal.id} has exited, so nothing was sent. Its output is still there for pty_read. Start another with ` +
        'pty_run or pty_spawn.',
    );
  }
  checkControl(call, managed);
  if (call.caller.kind !== 'person' && terminal.keyboard.person.isMidLine) {
    throw new Error(
      `A person is in the middle of typing in ${terminal.id}, so nothing was sent. Wait for them with pty_poll, or use ` +
        'another terminal.',
    );
  }
}

export function describeTarget({ terminal }: ManagedTerminal): string {
  const { name } = foregroundOf(terminal);
  return `${terminal.id} (${terminal.title})${name && name !== terminal.title ? `, running ${name}` : ''}`;
}

/** The request to type `strokes`. `shown` is how the call spelled them. */
export function inputRequest(call: Call, managed: ManagedTerminal, strokes: Strokes, shown: string): ApprovalRequest {
  checkTypable(call, managed);
  const { terminal } = managed;
  const keys = strokes.join('');
  if (terminal.shell?.takesCommandLine) return commandLineRequest(call, managed, terminal.shell, keys, shown);
  return programInputRequest(managed, keys, shown, { Terminal: describeTarget(managed) });
}

/** Input at our shell's prompt is judged as the whole command line that it makes. */
function commandLineRequest(
  call: Call,
  managed: ManagedTerminal,
  shell: Shell,
  keys: string,
  shown: string,
): ApprovalRequest {
  const { keyboard, id, cwd } = managed.terminal;
  const start = lineSoFar(keyboard.typed, shell);
  const { typed, submitted } = applyKeys(start, keys);
  const lines = [...keyboard.earlierLines, ...submitted, ...(typed.text !== '' || !typed.certain ? [typed] : [])];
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
    subjects: runs || certain ? [{ line, dialect: shell.folder.integration.dialect }] : [],
    beyondRules: certain ? undefined : 'Editing keys can change the line in ways that rules cannot follow.',
    managed,
    context: [id, cwd, line],
  };
}

/** Where the keys do not tell what is on the line, the screen does. */
function lineSoFar(typed: TypedLine, shell: Shell): TypedLine {
  if (typed.certain) return typed;
  const text = shell.typedText().trimEnd();
  return text === '' && shell.cursorIsAtPrompt ? EMPTY_LINE : { text, certain: false };
}
