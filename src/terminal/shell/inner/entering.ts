/**
 * Gives our hooks to a shell that we did not start. One line, the probe, is typed at its prompt. In a shell it prints
 * which kind that is, reads the hooks from the terminal, and has them evaluated. In anything else it is a syntax error.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { TerminalError } from '../../errors';
import type { Keyboard } from '../../input/keyboard';
import type { Tracker } from '../../tracker';
import { PROMPT_WAIT_MS } from '../commandRunner';
import { InnerChannel, type ShellKind } from './innerChannel';
import type { PaneTap } from './paneTaps';
import { encodePayload, escapeBytes, receiveLoop } from './payload';

/** The answer is plain text, which no relay drops. fish has no `set +u`, and needs none. */
const PROBE =
  `eval "$(set +u 2>/dev/null;sh -c 'stty -echo;printf "\\r\\33[K__at_in=$0,\${TMUX:+tmux}=">&2;` +
  `${receiveLoop('+*)tmux pipe-pane "$(printf "${l#?}")">&2;;')};stty echo' "$BASH_VERSION,$ZSH_VERSION,$FISH_VERSION")"`;

const ANSWER = /__at_in=([^,$]*),([^,]*),([^,]*),(tmux)?=$/;

/** Ctrl+E and Ctrl+U. Text that was left on the line must not become part of a command. */
const CLEAR_LINE = '\x05\x15';

/** A program that has answered the probe in some other way, and been quiet for this long, is no shell. */
const OTHER_ANSWER_MS = 1500;

/** Time for tmux to start the pipe, across a slow connection. */
const TAP_MS = 3000;

/** tmux takes keys that come closer together for a paste, and passes them on. */
const TMUX_KEY_GAP_MS = 30;

/** Resolves once the shell is at a prompt with our marks. Throws if it is none that we can follow. */
export async function enterShell(tracker: Tracker, keyboard: Keyboard, signal: AbortSignal): Promise<void> {
  const { id, screen, backend } = tracker;
  const isUsersOwn = tracker.isAsStarted;
  const promptWidth = screen.cursor.col;
  // If the connection drops now, nothing that we type may reach our own shell.
  for (const { channel } of tracker.shells.all) channel.requestDiscard();

  const answer = await probe(tracker, keyboard, signal);
  if (!answer) {
    throw new TerminalError(
      'notAShell',
      `${id} did not answer as bash, zsh, fish or sh does, so the command was not run.`,
    );
  }
  const needsTap = screen.modes.fullScreen || (answer.inTmux && tracker.taps.display === screen);
  const tap = needsTap ? await tapPane(tracker, answer.inTmux, signal) : undefined;
  if (needsTap && !tap) {
    await backend.write(encodePayload(Buffer.alloc(0)));
    throw new TerminalError(
      'notAShell',
      `The shell in ${id} is inside a full-screen program that hides its output, so the command was not run. Only tmux can be seen through.`,
    );
  }

  const channel = new InnerChannel(answer.kind, backend, tracker.activity.command, isUsersOwn, () =>
    tracker.taps.close(tap),
  );
  const shell = tracker.follow(channel);
  if (tap) tap.onClose = () => tracker.shells.remove(shell);
  const probeRows = Math.floor((promptWidth + PROBE.length + 1) / screen.size.cols) + 1;
  channel.sendHooks(`\r\x1b[${probeRows}A\x1b[J`);

  const isReady = () => shell.phase === 'editing';
  const isGone = () => !!tracker.ending || tracker.shell !== shell;
  await tracker.waitUntil(() => isReady() || isGone(), performance.now() + PROMPT_WAIT_MS, signal);
  if (isReady() && !isGone()) return;
  tracker.shells.remove(shell);
  throw new TerminalError(
    'shellNotPrepared',
    `The shell inside ${id} did not return to its prompt, so the command was not run.`,
  );
}

async function probe(
  tracker: Tracker,
  keyboard: Keyboard,
  signal: AbortSignal,
): Promise<{ kind: ShellKind; inTmux: boolean } | undefined> {
  const { screen, backend } = tracker;
  // The space keeps the line out of most histories. fish would take it off the front of a paste.
  const line = screen.modes.bracketedPaste && !screen.modes.fullScreen ? `\x1b[200~${PROBE}\x1b[201~` : PROBE;
  keyboard.noteLineTaken();
  tracker.noteInput('line');
  await backend.write(Buffer.from(`${CLEAR_LINE} ${line}${backend.enter}`));

  const sentAt = performance.now();
  const answer = () => ANSWER.exec(screen.textBeforeCursor());
  const decided = () => {
    if (answer() || tracker.ending) return true;
    const { state } = tracker.status;
    const left = Math.max(sentAt, tracker.outputAt) + OTHER_ANSWER_MS - performance.now();
    return state === 'idle' || (state !== 'running' && (left <= 0 || left));
  };
  await tracker.waitUntil(decided, sentAt + PROMPT_WAIT_MS, signal);
  const [found, bash, zsh, fish, tmux] = answer() ?? [];
  return found === undefined ? undefined : { kind: fish ? 'fish' : zsh ? 'zsh' : bash ? 'bash' : 'sh', inTmux: !!tmux };
}

/** Call while the probe is reading, since it passes over whatever keys tmux does not take. */
async function tapPane(tracker: Tracker, inTmux: boolean, signal: AbortSignal): Promise<PaneTap | undefined> {
  const tap = tracker.taps.add();
  const { command } = tap.frames;
  // Where tmux is out of the shell's reach, as behind ssh, its own command prompt still works.
  const byPrompt = ['\x02', '\x01'].map((prefix) => [prefix, ':', `pipe-pane '${command}'\r`]);
  const ways = inTmux ? [[`+${escapeBytes(Buffer.from(command))}\n`], ...byPrompt] : byPrompt;
  for (const strokes of ways) {
    for (const [index, stroke] of strokes.entries()) {
      if (index > 0) await sleep(TMUX_KEY_GAP_MS);
      await tracker.backend.write(Buffer.from(stroke));
    }
    if (await tracker.waitUntil(() => tap.open !== undefined, performance.now() + TAP_MS, signal)) return tap;
    if (signal.aborted || !ANSWER.test(tracker.screen.textBeforeCursor())) break;
  }
  tracker.taps.close(tap);
  return undefined;
}
