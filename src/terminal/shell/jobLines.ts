import { stripVTControlCharacters } from 'node:util';

/** A result has room for far less. */
const MAX_BYTES = 256 * 1024;

const UP_TO_LAST_CURSOR_MOVE = /^.*\x1b\[\d+;\d+H/s;

/**
 * The lines that background jobs print while a trigger is typed, for a line editor that draws over them. PowerShell's
 * goes back to a fixed row at each key, so they have to be taken from the stream, and not from the screen.
 */
export class JobLines {
  private readonly chunks: Buffer[] = [];
  private bytes = 0;

  constructor(private readonly trigger: string) {}

  add(chunk: Buffer): void {
    // The pty's reader uses its buffer again.
    if (this.bytes < MAX_BYTES) this.chunks.push(Buffer.from(chunk));
    this.bytes += chunk.length;
  }

  /** Those that came before the mark `end`. */
  before(end: string): string {
    const [text = ''] = Buffer.concat(this.chunks).toString().split(end, 1);
    return text
      .split('\n')
      .map((line, index) => {
        const drawn = stripVTControlCharacters(line.replace(UP_TO_LAST_CURSOR_MOVE, '')).trimEnd();
        const followsEditor = index === 0 || UP_TO_LAST_CURSOR_MOVE.test(line);
        let typed = 0;
        while (followsEditor && typed < drawn.length && drawn[typed] === this.trigger[typed]) typed++;
        return drawn.slice(typed).replace(this.trigger, '');
      })
      .filter((line) => line !== '')
      .join('\n');
  }
}
