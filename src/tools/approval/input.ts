import { foregroundOf } from '../../terminal/detect/foreground';
import { EMPTY_DRAFT, type, type Draft } from '../../terminal/input/typedLine';
import type { Strokes } from '../../terminal/input/strokes';
import type { Shell } from '../../terminal/shell/shell';
import type { Seat } from '../registry/terminalRegistry';
import type { Call } from '../tool';
import { checkControl } from './gate';
import { programInputRequest } from './programInput';
import type { Request } from './request';

/** Throws unless the terminal can take this caller's input now. */
export function checkTypable(call: Call, seat: Seat): void {
  const { terminal } = seat;
  if (terminal.ending) {
    throw new Error(
      `${terminal.id} has exited, so nothing was sent. Its output is still there for pty_read. Start another with ` +
        'pty_run or pty_spawn.',
    );
  }
  checkControl(call, seat);
  if (call.caller.kind !== 'person' && terminal.keyboard.person.isMidLine) {
    throw new Error(
      `A person is in the middle of typing in ${terminal.id}, so nothing was sent. Wait for them with pty_poll, or use ` +
        'another terminal.',
    );
  }
}

export function describeTarget({ terminal }: Seat): string {
  const { name } = foregroundOf(terminal);
  return `${terminal.id} (${terminal.title})${name && name !== terminal.title ? `, running ${name}` : ''}`;
}

/** The request to type `strokes`. `shown` is how the call spelled them. */
export function inputRequest(call: Call, seat: Seat, strokes: Strokes, shown: string): Request {
  checkTypable(call, seat);
  const { terminal } = seat;
  const keys = strokes.join('');
  if (terminal.shell?.takesCommandLine) return commandLineRequest(call, seat, terminal.shell, keys, shown);
  return programInputRequest(seat, keys, shown, { Terminal: describeTarget(seat) });
}

/** Input at our shell's prompt is judged as the whole command line that it makes. */
function commandLineRequest(call: Call, seat: Seat, shell: Shell, keys: string, shown: string): Request {
  const { keyboard, id, cwd } = seat.terminal;
  const start = lineSoFar(keyboard.draft, shell);
  const { draft, submitted } = type(start, keys);
  const lines = [...keyboard.earlierLines, ...submitted, ...(draft.text !== '' || !draft.certain ? [draft] : [])];
  const certain = lines.every((line) => line.certain);
  const hasDenyRules = call.desk.settings.rules.deny.length > 0 || Boolean(call.caller.deny?.length);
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
    details: { Terminal: describeTarget(seat), ...(cwd && { Directory: cwd }) },
    subjects: runs || certain ? [{ line, dialect: shell.folder.integration.dialect }] : [],
    beyondRules: certain ? undefined : 'Editing keys can change the line in ways that rules cannot follow.',
    seat,
    context: [id, cwd, line],
  };
}

/** Where the keys do not tell what is on the line, the screen does. */
function lineSoFar(draft: Draft, shell: Shell): Draft {
  if (draft.certain) return draft;
  const text = shell.typedText().trimEnd();
  return text === '' && shell.cursorIsAtPrompt ? EMPTY_DRAFT : { text, certain: false };
}
