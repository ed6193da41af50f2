import type { Dialect } from '../../text/dialect';
import { foregroundOf, namesBeneath } from '../detect/foreground';
import type { Shell } from '../shell/shell';
import type { Keyboard } from './keyboard';
import type { InputPort } from './port';
import { EMPTY_LINE, type TypedLine } from './typedLine';

/** What input would reach now, which is all that approval needs to know of a terminal. */
export type InputTarget = ShellTarget | ProgramTarget;

/** The command line of a shell that sends us marks. */
export interface ShellTarget {
  kind: 'shell';
  dialect: Dialect;
  /** The lines that were submitted of a command that is not yet complete. */
  earlierLines: TypedLine[];
  typed: TypedLine;
}

export interface ProgramTarget {
  /** `secret` at a password prompt. */
  kind: 'program' | 'secret';
  /** Where the system tells it. */
  name: string | undefined;
  /** Differs once the terminal has passed to another job. */
  identity: string;
  /** The programs that would get whatever input this one leaves unread. */
  namesBeneath: string[];
  typed: TypedLine;
  isWaiting: boolean;
  fullScreen: boolean;
  /** Whether the far end shows what is typed, and whether the terminal carries hex. */
  echoes: boolean;
  binary: boolean;
}

export function inputTarget(port: InputPort, { typed, earlierLines }: Keyboard): InputTarget {
  const { shell, screen, backend, codec } = port;
  if (shell?.takesCommandLine) {
    return { kind: 'shell', dialect: shell.channel.integration.dialect, earlierLines, typed: lineSoFar(typed, shell) };
  }
  const markedShell = shell && !shell.discardsUnreadInput ? [shell.channel.inner?.kind ?? 'cmd'] : [];
  const { state } = port.lastKnownStatus;
  return {
    kind: state === 'secret' ? 'secret' : 'program',
    ...foregroundOf(port),
    namesBeneath: [...markedShell, ...namesBeneath(port)],
    typed,
    isWaiting: state === 'waiting',
    fullScreen: screen.modes.fullScreen,
    echoes: backend.echoes,
    binary: codec.binary,
  };
}

/** Where the keys do not tell what is on the line, the screen does. */
function lineSoFar(typed: TypedLine, shell: Shell): TypedLine {
  if (typed.certain) return typed;
  const text = shell.typedText().trimEnd();
  return text === '' && shell.cursorIsAtPrompt ? EMPTY_LINE : { text, certain: false };
}
