import type { InputPort } from './port';

/** gdb's, and those of its kin. Their blocks are typed line by line too, and they indent nothing. */
const DEBUGGER_PROMPT = /^\([\w+-]+\) $|^(?:gef➤|pwndbg>) +$/;

/** Shells run each line of a paste. */
const SHELL_PROMPT = /[$#%❯➜]/;

/**
 * Whether several lines are commands that must each get their own Enter. GNU Readline hands its program a paste as one
 * line, and gdb or sqlite3 takes that for one command. An editor that repaints, such as IPython's or a chat's, knows of
 * several lines.
 */
export function takesOneLineAtATime({ screen, shell, backend }: InputPort, text: string): boolean {
  if (shell?.takesCommandLine || !text.includes('\n')) return false;
  const prompt = screen.textBeforeCursor();
  if (DEBUGGER_PROMPT.test(prompt) || /^gdb\b/.test(backend.process?.foregroundName() ?? '')) return true;
  const { repaints, cursorHidden } = screen.modes;
  return !repaints && !cursorHidden && !SHELL_PROMPT.test(prompt) && !/^[ \t]/m.test(text);
}
