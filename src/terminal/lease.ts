import { TerminalError } from './errors';
import type { HeldLock } from './input/inputLock';
import { InputWriter, type Sent } from './input/inputWriter';
import type { Keyboard } from './input/keyboard';
import type { Strokes } from './input/strokes';
import type { CallRead } from './read/read';
import { CommandRunner, PROMPT_WAIT_MS } from './shell/commandRunner';
import { enterShell } from './shell/inner/entering';
import type { Tracker } from './tracker';

/** When a call gives up, by `performance.now()`, and what cancels it sooner. */
export interface Deadline {
  at: number;
  signal: AbortSignal;
}

/** The right to type into a terminal, which one call has at a time. */
export interface InputLease {
  /** Waits until the shell can take a command. Resolves to false as soon as it is plain that it will not. */
  untilPrompt(): Promise<boolean>;
  /** Makes the shell at an unmarked prompt one that can take commands. Throws if it turns out to be no shell. */
  enterShell(): Promise<void>;
  /** Passes over what the call's agent has not read, such as a new shell's greeting. */
  skipUnread(): void;
  /** Starts a command in `cwd`, in a shell that is at its prompt. `lastCheck` may throw to stop it just before. */
  run(command: string, cwd: string | undefined, lastCheck: () => void): Promise<void>;
  /** Throws, having sent nothing, if the terminal cannot carry the strokes. */
  send(strokes: Strokes): Promise<Sent>;
}

export class Lease implements InputLease {
  private readonly runner: CommandRunner;

  constructor(
    private readonly tracker: Tracker,
    private readonly keyboard: Keyboard,
    private readonly lock: HeldLock,
    private readonly read: CallRead,
    private readonly deadline: Deadline,
    /** Tells the terminal what is about to be sent, if that has an echo. */
    private readonly beforeInput: (echoed: string | undefined) => void,
  ) {
    this.runner = new CommandRunner(tracker, keyboard, deadline.signal);
  }

  untilPrompt(): Promise<boolean> {
    return this.runner.untilPrompt(this.deadline.at);
  }

  async enterShell(): Promise<void> {
    const { tracker, keyboard, read, deadline } = this;
    read.reserve();
    // The prompt is no output, and is about to be drawn again.
    tracker.emit('promptLine', tracker.screen.cursorLine);
    read.setAsideUnread();
    await enterShell(tracker, keyboard, deadline.signal);
    read.skipUnread();
  }

  skipUnread(): void {
    this.read.skipUnread();
  }

  async run(command: string, cwd: string | undefined, lastCheck: () => void): Promise<void> {
    const { runner, read } = this;
    read.reserve();
    read.setAsideUnread();
    this.tracker.retireFinish();
    if (await runner.leaveEditingMode()) read.skipUnread();
    await runner.changeDirectory(cwd);
    lastCheck();
    this.beforeInput(undefined);
    await runner.start(command);
    this.lock.releaseSoon();
  }

  async send(strokes: Strokes): Promise<Sent> {
    this.tracker.taps.closeIfForTmux(strokes.join(''));
    this.beforeInput(strokes.join(''));
    this.read.reserve();
    const sent = await new InputWriter(this.tracker, this.keyboard, this.deadline.at).type(
      strokes,
      this.deadline.signal,
    );
    this.lock.releaseSoon();
    return sent;
  }
}

/** Waits until it is known whether input would go to the shell or to a program. */
export async function untilReadyForInput(tracker: Tracker, signal: AbortSignal): Promise<void> {
  if (tracker.isReadyForInput) return;
  if (await tracker.waitUntil(() => tracker.isReadyForInput, performance.now() + PROMPT_WAIT_MS, signal)) return;
  throw new TerminalError('noPrompt', `The shell in ${tracker.id} has not shown its prompt, so nothing was sent.`);
}
