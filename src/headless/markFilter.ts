const START = '\x1b]633;';

/** A whole mark, and at the end of a chunk, as much of one as has come. */
const MARK = /\x1b\]633;[^\x07\x1b]*(?:\x07|\x1b\\)/g;
const UNFINISHED = /\x1b\]633;[^\x07\x1b]{0,8192}\x1b?$/;

/** Takes our shell's marks out of its output, wherever the chunks end. A program written for ht has never seen one. */
export class MarkFilter {
  private held = '';

  write(chunk: string): string {
    const joined = this.held + chunk;
    const text = joined.includes(START) ? joined.replace(MARK, '') : joined;
    const tail = text.slice(-START.length);
    const opening = tail.slice(Math.max(0, tail.lastIndexOf('\x1b')));
    this.held = (text.includes(START) && UNFINISHED.exec(text)?.[0]) || (START.startsWith(opening) ? opening : '');
    return text.slice(0, text.length - this.held.length);
  }

  end(): string {
    const { held } = this;
    this.held = '';
    return held;
  }
}
