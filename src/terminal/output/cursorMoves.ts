import type { Size } from '../../backends/backend';

/** A control sequence, a string such as a title, another escape, a control character, or a run of text. */
const TOKEN =
  /\x1b\[([0-?]*)[ -/]*([@-~])|\x1b[\]P_^][^\x07\x1b]*(?:\x07|\x1b\\)|\x1b([ -/]*[0-OQ-Z\\`-~])|([\0-\x1a\x1c-\x1f\x7f])|([^\0-\x1f\x7f]+)/y;

/** An unfinished sequence that is longer than this is given up on. */
const MAX_HELD_BYTES = 64 * 1024;

/** These go to a row by its number, or scroll a part of the screen. */
const ABSOLUTE = { csi: 'HfdrLMSTu', escape: 'M8' };

/**
 * Tells whether output can be passed on to a view that is smaller than the program's screen. Plain lines can, since the
 * view wraps them again. A cursor move cannot if it is within a line that the view has wrapped, or leads out of the view.
 */
export class CursorMoves {
  private column = 0;
  /** Whether the cursor's line has reached the view's margin. */
  private wrapped = false;
  /** A carriage return in a wrapped line is harmless only if a line feed follows. */
  private returned = false;
  /** How many rows above the cursor, and below it, are known to be the same in the view as on the screen. */
  private above = 0;
  private below = 0;
  private held = '';

  /** `line` is the cursor's line, as it has just been drawn in the view. */
  constructor(
    private readonly view: Size,
    line = { column: 0, width: 0 },
  ) {
    this.column = line.column;
    this.wrapped = Math.max(line.column, line.width) >= view.cols;
  }

  /** Follows the next output, and says whether the view would draw it right. */
  fit(chunk: Buffer): boolean {
    const text = this.held + chunk.toString('latin1');
    this.held = '';
    let fits = true;
    for (let index = 0; index < text.length;) {
      TOKEN.lastIndex = index;
      const token = TOKEN.exec(text);
      if (token) {
        fits = this.follow(token) && fits;
        index = TOKEN.lastIndex;
      } else if (text.length - index < MAX_HELD_BYTES && /^\x1b[^\x1b\n]*\x1b?$/.test(text.slice(index))) {
        this.held = text.slice(index);
        break;
      } else {
        fits = false;
        index++;
      }
    }
    return fits;
  }

  private follow([, parameters, final, escape, control, text]: RegExpExecArray): boolean {
    if (text !== undefined) return this.print(widthOf(text));
    if (final !== undefined) {
      return /^[\d;]*$/.test(parameters!) ? this.sequence(final, parseInt(parameters!) || 0) : true;
    }
    if (escape === 'E') this.column = 0;
    if (escape === 'E' || escape === 'D' || control === '\n') return this.lineFeed();
    if (escape !== undefined) return !ABSOLUTE.escape.includes(escape);
    if (control === '\t') return this.print(8 - (this.column % 8));
    if (control === '\b') return this.moveTo(this.column - 1);
    if (control === '\r') {
      this.column = 0;
      this.returned = this.wrapped;
    }
    return true;
  }

  private sequence(final: string, parameter: number): boolean {
    const count = parameter || 1;
    if ('EF'.includes(final)) this.column = 0;
    if ('AF'.includes(final)) return this.moveUp(count);
    if ('BE'.includes(final)) return this.moveUp(-count);
    if ('CD'.includes(final)) return this.moveTo(this.column + (final === 'C' ? count : -count));
    if ('G`'.includes(final)) return this.moveTo(count - 1);
    // Erasing what follows the cursor is how coloured lines end, whatever their length.
    if ('JK'.includes(final) && parameter === 0) return !this.returned;
    if ('JKPX@'.includes(final)) return !this.wrapped;
    return !ABSOLUTE.csi.includes(final);
  }

  private print(width: number): boolean {
    this.column += width;
    this.wrapped ||= this.column >= this.view.cols;
    // In the view it would run over the row below, which on the screen it leaves alone.
    return !this.returned && !(this.wrapped && this.below > 0);
  }

  private lineFeed(): boolean {
    this.above = this.wrapped ? 0 : Math.min(this.above + 1, this.view.rows - 1);
    this.below = Math.max(0, this.below - 1);
    this.wrapped = this.returned = false;
    return true;
  }

  private moveTo(column: number): boolean {
    this.column = Math.max(0, column);
    this.wrapped ||= this.column >= this.view.cols;
    return !this.wrapped;
  }

  private moveUp(rows: number): boolean {
    const fits = !this.wrapped && rows <= this.above && -rows <= this.below;
    this.above = fits ? this.above - rows : 0;
    this.below = fits ? this.below + rows : 0;
    return fits;
  }
}

/** The cells that these bytes of UTF-8 take, or somewhat more. Characters from U+3000 on count as wide. */
function widthOf(bytes: string): number {
  return bytes.replace(/[\x80-\xbf]/g, '').length + (bytes.match(/[\xe3-\xff]/g)?.length ?? 0);
}
