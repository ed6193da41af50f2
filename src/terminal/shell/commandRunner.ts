import { quote } from '../../text/quoting';
import { excerpt } from '../read/excerpt';
import type { Terminal } from '../terminal';
import { untilTrue } from '../read/wait';

/** Themes draw a likeness of the prompt while they load. A guessed question must outlast that to be believed. */
const STARTUP_QUESTION_MS = 1000;

/** A shell's start-up files or prompt may be slow. Input waits this long for them, whatever the call's timeout. */
export const PROMPT_WAIT_MS = 15_000;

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
  if (!atPrompt()) await untilTrue(terminal, decided, Math.max(deadline, performance.now() + PROMPT_WAIT_MS), signal);
  return atPrompt() && !signal.aborted;
}

/** What a background job or an earlier command printed is not the next command's output, and must not be lost. */
export function setAsideUnread(terminal: Terminal, maxBytes: number): void {
  terminal.backend.process?.drain();
  const lines = terminal.screen.lines();
  terminal.briefing.addEarlierOutput(excerpt(terminal.unread, lines, terminal.readableEnd(lines), maxBytes).text);
  terminal.unread.skipAll();
}

/**
 * Brings a shell that is at its prompt to an empty line in `cwd`. Resolves to whether the line editor may be in a mode
 * of its own, such as vi's command mode.
 */
export async function prepareShell(terminal: Terminal, cwd: string, signal: AbortSignal): Promise<boolean> {
  const { keyboard } = terminal;
  const { integration } = terminal.shell!.folder;
  const fail = (what: string) =>
    new Error(
      `${terminal.id} ${terminal.ending ? 'has exited' : `did not ${what}`}, so the command was not run. See why with pty_poll.`,
    );
  terminal.retireFinish();

  // After editing keys it may be searching its history, where no key that empties the line is sure to.
  const edited = !keyboard.typed.certain;
  if (edited) {
    await keyboard.interrupt(1);
    if (!(await untilPrompt(terminal, 0, signal))) throw fail('return to its prompt');
    terminal.unread.skipAll();
  }
  if (terminal.cwd === cwd) return edited;

  await runCommand(terminal, `${integration.changeDirectory} ${quote(cwd, integration.dialect)}`, edited);
  if (!(await untilPrompt(terminal, 0, signal, true)) || terminal.finish?.exitCode !== 0) {
    throw fail(`change to ${cwd}`);
  }
  terminal.finish.reported = true;
  return false;
}

/** Starts a command in a shell that is at its prompt. A paste is text in any mode of the line editor. */
export async function runCommand(terminal: Terminal, command: string, asPaste: boolean): Promise<void> {
  const { shell, keyboard, backend, codec, screen } = terminal;
  const { clearLine, enter = backend.enter } = shell!.folder.integration;
  const holdsText = keyboard.lineMayHoldText;
  const clear = holdsText || !shell!.cursorIsAtPrompt ? clearLine : '';
  const keys = shell!.trigger(command, holdsText, (text) => codec.encode(text));
  terminal.echo = undefined;
  keyboard.person.forget();
  const typed = asPaste && screen.modes.bracketedPaste ? `\x1b[200~${keys}\x1b[201~` : clear + keys;
  await backend.write(Buffer.from(typed + enter));
}
