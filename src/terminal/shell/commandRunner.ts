import { quote } from '../../text/quoting';
import { STARTUP_QUESTION_MS } from '../detect/timings';
import { TerminalError } from '../errors';
import type { Keyboard } from '../input/keyboard';
import type { Tracker } from '../tracker';
import { interrupt, INTERRUPT_MS } from './interrupt';
import type { Shell } from './shell';

/** A shell's start-up files or prompt may be slow. Input waits this long for them, whatever the call's timeout. */
export const PROMPT_WAIT_MS = 15_000;

/** A prompt that has come back after the trigger, without our marks, and stood for this long, is another shell's. */
const TRIGGER_IGNORED_MS = 1500;

/** A shell reads a command a byte at a time, and the longest has 16 MB. */
const RECEIVE_MS = 600_000;

/** The steps by which one call gets a command to run in a terminal's shell. */
export class CommandRunner {
  /** Whether the line editor may be in a mode of its own, such as vi's command mode. A paste is text in any mode. */
  private needsPaste = false;

  constructor(
    private readonly tracker: Tracker,
    private readonly keyboard: Keyboard,
    private readonly signal: AbortSignal,
  ) {}

  /**
   * Waits until the shell can take a command. Resolves to false as soon as it is plain that it will not: it has exited,
   * its start-up files ask something, or, unless `throughCommand`, it is running a command.
   */
  async untilPrompt(deadline = 0, throughCommand = false): Promise<boolean> {
    const { tracker, signal } = this;
    const atPrompt = () => tracker.shell?.phase === 'editing' && tracker.status.state === 'idle';
    const decided = () => {
      const { state, inferred } = tracker.status;
      if (atPrompt() || state === 'exited') return true;
      if (state === 'running' || state === 'idle') return !throughCommand && tracker.shell?.phase === 'running';
      const left = inferred ? tracker.outputAt + STARTUP_QUESTION_MS - performance.now() : 0;
      return left > 0 ? left : true;
    };
    if (!atPrompt()) await tracker.waitUntil(decided, Math.max(deadline, performance.now() + PROMPT_WAIT_MS), signal);
    return atPrompt() && !signal.aborted;
  }

  /**
   * After editing keys the shell may be searching its history, where only Ctrl+C is sure to empty the line. Resolves to
   * whether that was needed.
   */
  async leaveEditingMode(): Promise<boolean> {
    const { tracker, signal } = this;
    const { text, certain } = this.keyboard.typed;
    const shell = tracker.shell!;
    const { generation, channel } = shell;
    const isStuck = shell.hasPlainEditor && (text !== '' || this.keyboard.lineMayHoldReport);
    if (certain && !isStuck) return false;
    await interrupt(tracker, this.keyboard, 1);
    // bash drops what it reads before it has handled the signal, which its next prompt shows. A trap can prevent that one.
    if (channel.integration.dialect === 'posix') {
      await tracker.waitUntil(() => shell.generation !== generation, performance.now() + INTERRUPT_MS, signal);
    }
    if (!(await this.untilPrompt())) throw this.failure('return to its prompt');
    return (this.needsPaste = true);
  }

  async changeDirectory(cwd: string | undefined): Promise<void> {
    const { tracker } = this;
    if (cwd === undefined || tracker.cwd === cwd) return;
    const { changeDirectory, dialect } = tracker.shell!.channel.integration;
    // Only an inner shell is given a path that starts from its own home.
    const [, home = '', path = ''] = /^(~(?:\/|$))?(.*)$/s.exec(cwd)!;
    await this.start(`${changeDirectory} ${home}${path && quote(path, dialect)}`);
    if (!(await this.untilPrompt(0, true)) || tracker.finish?.exitCode !== 0) throw this.failure(`change to ${cwd}`);
    tracker.dropFinish();
  }

  async start(command: string): Promise<void> {
    const { keyboard } = this;
    const { backend, codec, screen } = this.tracker;
    const shell = this.tracker.shell!;
    const { clearLine, alwaysClears, enter = backend.enter } = shell.channel.integration;
    const holdsText = keyboard.lineMayHoldText;
    const clear = alwaysClears || holdsText || !shell.cursorIsAtPrompt ? clearLine : '';
    const keys = shell.trigger(command, holdsText, (text) => codec.encode(text));
    keyboard.user.forget();
    const typed = this.needsPaste && screen.modes.bracketedPaste ? `\x1b[200~${keys}\x1b[201~` : clear + keys;
    this.needsPaste = false;
    await backend.write(Buffer.from(typed + enter));
    if (shell.channel.inner) await this.untilReceived(shell);
  }

  /** A connection can drop without a word, and the trigger then goes to whatever has the terminal. */
  private async untilReceived(shell: Shell): Promise<void> {
    const { tracker, signal } = this;
    const isGone = () => !!tracker.ending || !tracker.shells.all.includes(shell);
    const typedAt = performance.now();
    const wentElsewhere = () => {
      const left = Math.max(typedAt, tracker.outputAt) + TRIGGER_IGNORED_MS - performance.now();
      return shell.phase === 'stalled' && tracker.outputAt > typedAt && (left <= 0 || left);
    };
    const wasSent = () => shell.pendingCommand !== 'unsent';
    await tracker.waitUntil(() => wasSent() || isGone() || wentElsewhere(), typedAt + PROMPT_WAIT_MS, signal);
    if (wasSent()) await tracker.waitUntil(() => !shell.pendingCommand || isGone(), typedAt + RECEIVE_MS, signal);
    else if (!signal.aborted) {
      tracker.shells.remove(shell);
      throw new TerminalError(
        'shellNotPrepared',
        `The shell on ${shell.where} did not take the command, so it was not run.`,
      );
    }
  }

  private failure(what: string): Error {
    const { id, ending } = this.tracker;
    const cause = ending ? 'has exited' : `did not ${what}`;
    return new TerminalError('shellNotPrepared', `${id} ${cause}, so the command was not run.`);
  }
}
