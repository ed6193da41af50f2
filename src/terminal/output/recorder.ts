import { NonceFilter } from './nonceFilter';
import type { OutputPort } from './port';
import { Recording } from './recording';

/** Feeds a terminal's output to its recording, while it has one. */
export class Recorder {
  private recording: Recording | undefined;
  private readonly filter = new NonceFilter();

  constructor(
    private readonly port: OutputPort,
    private readonly title: string,
    private readonly onFailure: (message: string) => void,
  ) {
    port.on('output', (chunk) => {
      if (this.recording?.active) this.recording.output(this.filter.write(chunk.toString(), port.nonces));
    });
    port.on('resize', () => this.recording?.resize(port.screen.size));
    port.on('exit', () => this.path !== undefined && this.stop());
  }

  /** The file that is being written, if any. */
  get path(): string | undefined {
    return this.recording?.active ? this.recording.path : undefined;
  }

  start(path: string): void {
    const { id, ending, screen, outputAt } = this.port;
    if (ending) throw new Error(`${id} has exited, so there is nothing to record. Start a new terminal.`);
    if (this.path !== undefined) throw new Error(`${id} is being recorded to ${this.path}. Stop that first.`);
    const recording = new Recording(path, screen.size, this.title);
    this.attach(recording);
    if (outputAt > 0) recording.output(screen.serializer().whole());
  }

  attach(recording: Recording): void {
    this.recording = recording;
    recording.onFailure = this.onFailure;
  }

  /** Returns the file's path. */
  stop(): string {
    const { path } = this;
    if (path === undefined) throw new Error(`${this.port.id} is not being recorded.`);
    this.recording!.output(this.filter.end());
    this.recording!.stop();
    return path;
  }
}
