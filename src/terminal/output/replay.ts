import type { OutputPort } from './port';

/** Covers a first command that is over before its tab has opened. */
const MAX_CHARACTERS = 32 * 1024;

/** A terminal's first output, for a view that opens late. Unlike a redrawn screen, it has the shell's marks. */
export class Replay {
  /** All output so far. Undefined once there is too much of it, or the size has changed. */
  text: string | undefined = '';

  constructor(port: OutputPort) {
    const stop = () => {
      this.text = undefined;
      port.off('output', add).off('resize', stop);
    };
    const add = (chunk: Buffer) => {
      if (this.text!.length + chunk.length > MAX_CHARACTERS) stop();
      else this.text += chunk.toString();
    };
    port.on('output', add).on('resize', stop);
  }
}
