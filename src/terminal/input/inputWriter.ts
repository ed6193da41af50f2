import { setTimeout as sleep } from 'node:timers/promises';
import { watchEffect } from './effect';
import type { Keyboard } from './keyboard';
import type { InputPort } from './port';
import type { Strokes } from './strokes';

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
    private readonly port: InputPort,
    private readonly keyboard: Keyboard,
    private readonly deadline: number,
  ) {}

  private stop(why: Stop): void {
    this.stopper.abort(why);
  }

  /** Throws, having sent nothing, if the terminal cannot carry the strokes. */
  async type(strokes: Strokes, cancel: AbortSignal): Promise<Sent> {
    const { port, keyboard } = this;
    const { shell, codec, backend } = port;
    const { termios } = port.poller;
    const { signal } = this.stopper;
    const encoded = strokes.map((stroke) => codec.encode(stroke));
    const sent: Sent = { bytes: 0, of: encoded.reduce((sum, data) => sum + data.length, 0) };

    const interrupt = () => this.stop('interrupted');
    const stopIfEnded = () => {
      // After `exit` in an inner shell, the rest would run on another machine.
      if (port.ending || port.shell !== shell || (this.job !== undefined && this.job !== shell?.generation)) {
        this.stop('ended');
      }
    };
    cancel.addEventListener('abort', interrupt);
    port.on('change', stopIfEnded);
    keyboard.onStop = interrupt;
    try {
      if (shell && !shell.takesCommandLine) this.bindToJob();
      await keyboard.checkCanSend(encoded);
      keyboard.user.forget();
      let untilEffect: ReturnType<typeof watchEffect>;
      for (const [index, data] of encoded.entries()) {
        if (index > 0) await (untilEffect?.(this.deadline, signal) ?? this.pauseAfter(strokes[index - 1]!));
        // In line mode, keys without an Enter wake no reader, and the poller has to know not to expect that.
        if (termios.last?.canonical && !/[\r\n]/.test(strokes[index]!)) await termios.refresh();
        backend.process?.drain();
        if (keyboard.user.typedAt > this.startedAt) this.stop('person');
        if (signal.aborted) break;
        untilEffect = watchEffect(port, strokes[index]!, strokes[index + 1]);
        sent.bytes += await keyboard.press(strokes[index]!, data, this.deadline, this.stopper);
      }
    } finally {
      cancel.removeEventListener('abort', interrupt);
      port.off('change', stopIfEnded);
      keyboard.onStop = undefined;
    }
    return sent.bytes < sent.of ? { ...sent, stopped: (signal.reason as Stop | undefined) ?? 'ended' } : sent;
  }

  /** Input for a program must not reach the shell beneath it, whether it is sent too late or is left unread. */
  private bindToJob(): void {
    this.job = this.port.shell!.generation;
    this.port.shell!.channel.requestDiscard();
  }

  private async pauseAfter(stroke: string): Promise<void> {
    const { port } = this;
    const { signal } = this.stopper;
    if (stroke === '\x1b') return sleep(ESCAPE_GAP_MS);
    if (!/[\r\n\x03]$/.test(stroke)) return this.keyboard.untilEcho(signal);

    const shell = this.job === undefined ? port.shell : undefined;
    const settled = () => port.isReadyForInput && port.status.state !== 'running';
    const deadline = Math.max(shell ? this.deadline : 0, performance.now() + LINE_GAP_MS);
    const answered = await port.waitUntil(settled, deadline, signal);
    if (port.status.state === 'secret') this.stop('secret');
    else if (shell && !answered) this.stop('busy');
    else if (shell && !shell.takesCommandLine && !port.ending) this.bindToJob();
  }
}
