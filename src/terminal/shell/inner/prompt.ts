/** Whether what waits for input may be a shell, judged without typing anything. */
import { foregroundOf } from '../../detect/foreground';
import { isMultiplexer, isRelay } from '../../detect/relays';
import type { Tracker } from '../../tracker';

/** Longer text is output. */
const MAX_PROMPT_CHARACTERS = 500;

const SHELL_PROMPT = /[$#%❯➜λ»] $|[@~/].*> $|^➜ /;

/** Prompts of other programs, and those at which a shell waits for the rest of a command. */
const OTHER_PROMPT = new RegExp(
  [
    /^\s*(?:>+|\.{3}:?|->|\(\w+\)|In \[\d+\]:|irb.*|PS .*>|\w+[-=*][#>]|[\w.]+:\d+>) *$/,
    /(?:^| )(?:sqlite|mysql|ghci|julia|php|sftp|ftp|MariaDB .*|\.{3}) ?> $/,
    /(?:^| )(?:[bd]?quote|heredoc|cmd(?:subst|and|or)|(?:cur|sub)sh|pipe|for|while|if|then|else|case|function)> $/,
    /[?:] *$|[[(]y(?:es)?\/no?[\])]\W*$/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'i',
);

const SHELL_NAME = /sh(?:-?[\d.]+)?$|^busybox$/;

/** These leave line mode at their prompt. In line mode they are running `read`. */
const ALWAYS_EDITS = /^-?(?:bash|zsh)$/;

/** A connection or a tmux session that was started this recently may not have shown its first prompt yet. */
const FIRST_PROMPT_MS = 10_000;

/** For how much longer a prompt is worth waiting for. tmux, for one, seems to want input as soon as it has drawn its frame. */
export function firstPromptDueIn(tracker: Tracker): number {
  const { screen, shell, activity, ending } = tracker;
  if (ending || (shell && shell.phase !== 'running') || screen.textBeforeCursor() !== '') return 0;
  const name = foregroundOf(tracker).name ?? '';
  const { fullScreen, bracketedPaste } = screen.modes;
  // fish turns its line editor on, and only then works out its prompt.
  const isOpening =
    (bracketedPaste && !fullScreen) || (shell?.channel.inner ? fullScreen : isRelay(name) || isMultiplexer(name));
  return isOpening ? Math.max(0, activity.startedAt + FIRST_PROMPT_MS - Date.now()) : 0;
}

export function isAtUnmarkedPrompt(tracker: Tracker): boolean {
  const { screen, shell, backend, codec, poller } = tracker;
  const { state, inferred } = tracker.lastKnownStatus;
  if (state !== 'waiting' || shell?.takesCommandLine || !backend.echoes || codec.binary) return false;
  const prompt = screen.textBeforeCursor();
  const { fullScreen, bracketedPaste, cursorHidden } = screen.modes;
  if (prompt.length > MAX_PROMPT_CHARACTERS || cursorHidden || OTHER_PROMPT.test(prompt)) return false;

  const { name } = foregroundOf(tracker);
  if (name !== undefined && ALWAYS_EDITS.test(name) && poller.termios.last?.canonical) return false;
  const leadsToShell = name === undefined || SHELL_NAME.test(name) || isRelay(name) || isMultiplexer(name);
  // Any program may be a relay that we do not know, unless the kernel shows it reading for itself.
  if (!leadsToShell) return inferred === true && !fullScreen && SHELL_PROMPT.test(prompt);
  return SHELL_PROMPT.test(prompt) || /\S> $/.test(prompt) || (bracketedPaste && !fullScreen && prompt !== '');
}
