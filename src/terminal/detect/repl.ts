import type { Screen } from '../screen/screen';
import type { Before } from './lastInput';
import type { Termios } from './termios';

/** A shell's prompt is none of these. What a shell runs often asks with a bare label, so its modes prove nothing. */
const REPL_PROMPT = /^(?:[\w.-]*[=*'"(-]?>|\w+[=-]#|>>>|\.\.\.|\([\w+-]+\)|In \[\d+\]:|(?:irb|MariaDB)\b.*[>*]) +$/;

/** Longer text is no prompt, and is kept from the expression above. */
const MAX_PROMPT_CHARACTERS = 80;

/** Code that says that it will ask. */
const READS_INPUT = /input|\bgets\b|read|prompt|question|\bask/i;

export function isReplPrompt(prompt: string): boolean {
  return prompt.length <= MAX_PROMPT_CHARACTERS && REPL_PROMPT.test(prompt);
}

/**
 * Whether a REPL has taken a line and is running it. A line editor switches its modes off for that time: bracketed
 * paste, or raw mode. Where neither can be seen, as of Python behind ssh, a line with a call in it is taken to run.
 */
export function replIsAtWork(screen: Screen, termios: Termios | undefined, sent: Before | undefined): boolean {
  if (!sent || !isReplPrompt(sent.prompt)) return false;
  const { fullScreen, bracketedPaste } = screen.modes;
  const line = fullScreen
    ? screen
        .text()
        .split('\n')
        .findLast((row) => row.startsWith(sent.prompt))
    : screen.lines().text(sent.index);
  const code = line?.slice(sent.prompt.length) ?? '';
  if (READS_INPUT.test(code)) return false;
  if (sent.bracketedPaste && !fullScreen) return !bracketedPaste;
  if (termios && !termios.transparent && !fullScreen) return termios.canonical && sent.modes?.canonical === false;
  return code.includes('(');
}
