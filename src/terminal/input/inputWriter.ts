import { setTimeout as sleep } from 'node:timers/promises';
import type { Terminal } from '../terminal';
import { untilTrue } from '../read/wait';
import type { Strokes } from './strokes';

/** Some programs read each chunk as one key, so a key's echo is awaited this long before the next is pressed. */
const KEY_GAP_MS = 15;

/** A key that follows Escape sooner than vim's 100 ms is read as one sequence with it. */
const ESCAPE_GAP_MS = 120;

/** How long the answer to a line is awaited before the next is typed. A shell's is awaited until the timeout too. */
const LINE_GAP_MS = 1500;

/** Why not all of a call's input was sent. */
export type Stop = 'stalled' | 'ended' | 'interrupted' | 'person' | 'secret' | 'busy';

export interface Sent {
  bytes: number;
  of: number;
  stopped?: Stop;
}

/** Lets a program take one key before the next comes. */
export async function awaitEcho(terminal: Terminal, signal?: AbortSignal): Promise<void> {
  const { outputAt } = terminal;
  await untilTrue(terminal, () => terminal.outputAt !== outputAt, performance.now() + KEY_GAP_MS, signal);
}

/**
 * Types one call's strokes. They were judged as a whole and for the terminal as it was, so it stops as soon as they
 * would go anywhere else.
 */
export class InputWriter {
  private readonly stopper = new AbortController();
  private readonly startedAt = performance.now();
  /** The shell's generation, once the strokes go to a program that it runs. */
  private job: number | undefined;

  constructor(
    private readonly terminal: Terminal,
    private readonly deadline: number,
  ) {}

  stop(why: Stop): void {
    this.stopper.abort(why);
  }

  /** Throws, having sent nothing, if the line cannot carry the strokes. */
  async type(strokes: Strokes, cancel: AbortSignal): Promise<Sent> {
    const { terminal } = this;
    const { keyboard, shell, codec, backend } = terminal;
    const { signal } = this.stopper;
    const encoded = strokes.map((stroke) => codec.encode(stroke));
    const sent: Sent = { bytes: 0, of: encoded.reduce((sum, data) => sum + data.length, 0) };
    keyboard.checkCanSend(encoded);

    const interrupt = () => this.stop('interrupted');
    const stopIfEnded = () => {
      if (terminal.ending || (this.job !== undefined && this.job !== shell?.generation)) this.stop('ended');
    };
    cancel.addEventListener('abort', interrupt);
    terminal.on('change', stopIfEnded);
    keyboard.typist = this;
    try {
      if (shell && !shell.takesCommandLine) this.bindToJob();
      keyboard.person.forget();
      for (const [index, data] of encoded.entries()) {
        if (index > 0) await this.pauseAfter(strokes[index - 1]!);
        backend.process?.drain();
        if (keyboard.person.typedAt > this.startedAt) this.stop('person');
        if (signal.aborted) break;
        sent.bytes += await keyboard.press(strokes[index]!, data, this.deadline, this.stopper);
      }
    } finally {
      cancel.removeEventListener('abort', interrupt);
      terminal.off('change', stopIfEnded);
      keyboard.typist = undefined;
    }
    return sent.bytes < sent.of ? { ...sent, stopped: (signal.reason as Stop | undefined) ?? 'ended' } : sent;
  }

  /** Input for a program must not reach the shell beneath it, whether it is sent too late or is left unread. */
  private bindToJob(): void {
    this.job = this.terminal.shell!.generation;
    this.terminal.shell!.folder.requestDiscard();
  }

  private async pauseAfter(stroke: string): Promise<void> {
    const { terminal } = this;
    const { signal } = this.stopper;
    if (stroke === '\x1b') return sleep(ESCAPE_GAP_MS);
    if (!/[\r\n\x03]$/.test(stroke)) return awaitEcho(terminal, signal);

    const shell = this.job === undefined ? terminal.shell : undefined;
    const settled = () => terminal.isReadyForInput && terminal.status.state !== 'running';
    const deadline = Math.max(shell ? this.deadline : 0, performance.now() + LINE_GAP_MS);
    const answered = await untilTrue(terminal, settled, deadline, signal);
    if (terminal.status.state === 'secret') this.stop('secret');
    else if (shell && !answered) this.stop('busy');
    else if (shell && !shell.takesCommandLine && !terminal.ending) this.bindToJob();
  }
}
