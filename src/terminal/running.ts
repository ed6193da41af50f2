import type { Terminal } from './terminal';
import { untilTrue } from './waiting';

/** Themes draw a likeness of the prompt while they load. A guessed question must outlast that to be believed. */
const STARTUP_QUESTION_MS = 1000;

/**
 * Waits until the shell can take a command. Resolves to false as soon as it is plain that it will not: it has exited,
 * its start-up files ask something, or, unless `throughCommand`, it is running a command.
 */
export async function untilPrompt(
  terminal: Terminal,
  deadline: number,
  signal: AbortSignal,
  throughCommand = false,
): Promise<boolean> {
  const atPrompt = () => terminal.shell?.phase === 'editing' && terminal.status.state === 'idle';
  const decided = () => {
    const { state, inferred } = terminal.status;
    if (atPrompt() || state === 'exited') return true;
    if (state === 'running' || state === 'idle') return !throughCommand && terminal.shell?.phase === 'running';
    const left = inferred ? terminal.outputAt + STARTUP_QUESTION_MS - performance.now() : 0;
    return left > 0 ? left : true;
  };
  if (!atPrompt()) await untilTrue(terminal, decided, deadline, signal);
  return atPrompt() && !signal.aborted;
}

/** Starts a command in a shell that is at its prompt. */
export async function runCommand(terminal: Terminal, command: string): Promise<void> {
  const { shell, keyboard, backend, codec } = terminal;
  terminal.echo = undefined;
  const clearFirst = keyboard.lineMayHoldText || !shell!.cursorIsAtPrompt;
  const keys = shell!.trigger(command, clearFirst, (text) => codec.encode(text));
  keyboard.person.forget();
  await backend.write(Buffer.from(keys + backend.enter));
}
