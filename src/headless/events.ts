import { EventEmitter } from 'node:events';
import type { Size } from '../backends/backend';
import type { Terminal } from '../terminal';
import type { EventName } from './eventNames';
import { MarkFilter } from './markFilter';

export interface HtEvent {
  type: EventName;
  data: object;
}

/** A terminal's life as ht's events, and as the two that we add. */
export class HtEvents extends EventEmitter<{ event: [HtEvent] }> {
  /** Whether anyone takes `output`, which is not worth decoding otherwise. */
  outputReaders = 0;
  private readonly marks: MarkFilter | undefined;
  private lastState: string;

  constructor(readonly terminal: Terminal) {
    super();
    this.setMaxListeners(0);
    this.marks = terminal.info.shell && new MarkFilter();
    this.lastState = JSON.stringify(this.state());
    terminal.on('output', (chunk) => {
      if (this.outputReaders > 0) this.sendOutput(this.marks?.write(chunk.toString()) ?? chunk.toString());
      this.checkState();
    });
    // A change can come in the middle of a chunk, and must follow that chunk's output.
    terminal.on('change', () => queueMicrotask(() => this.checkState()));
    terminal.on('exit', () => {
      this.sendOutput(this.marks?.end() ?? '');
      this.checkState();
      const { exitCode, signal } = terminal.info.ending!;
      this.emit('event', { type: 'exit', data: { exitCode, signal } });
    });
  }

  /** The data of `snapshot`, and most of `init`. */
  screen(): Size & { text: string; seq: string } {
    const { size, text, sequences } = this.terminal.dump();
    return { ...size, text, seq: sequences };
  }

  state(): object {
    const { status, exitCode } = this.terminal.info;
    return { ...status, exitCode: status.state === 'idle' ? exitCode : undefined };
  }

  /** Call after input too, which makes a program that waited one that runs. */
  checkState(): void {
    const data = this.state();
    const text = JSON.stringify(data);
    if (text === this.lastState) return;
    this.lastState = text;
    this.emit('event', { type: 'state', data });
  }

  private sendOutput(seq: string): void {
    if (seq !== '') this.emit('event', { type: 'output', data: { seq } });
  }
}
