import type { Screen } from '../screen/screen';
import { visible } from '../../text/visible';
import { commandLineMark, formatMark } from './marks';

/** A longer command would push its own start out of the panel's history. */
const MAX_DISPLAY_CHARACTERS = 32 * 1024;

/** A line feed would make the shell flush, and a background job could then print between the display's marks. */
const NEXT_LINE = '\x1bE';

/**
 * The short text that is typed to run a command. No line editor takes every text unchanged, so the shell reads the
 * command from a file, and prints it over the trigger for the person to see.
 */
export class Trigger {
  readonly keys: string;
  /** The line on which it is typed. */
  readonly line: number;
  private readonly textBefore: string;

  /** `col` is where it will start. */
  constructor(
    readonly command: string,
    private readonly text: string,
    private readonly col: number,
    private readonly screen: Screen,
  ) {
    // Line editors disagree on where the cursor is after text that ends exactly at the margin.
    this.keys = text + ((col + text.length) % screen.size.cols === 0 ? ' ' : '');
    this.line = screen.cursorLine;
    this.textBefore = screen.textBeforeCursor();
  }

  /** What the shell prints before it runs the command. `announce` adds the mark that this shell does not send. */
  display(nonce: string, announce: boolean): string {
    const { command, col } = this;
    const shown = command.length > MAX_DISPLAY_CHARACTERS ? `${command.slice(0, MAX_DISPLAY_CHARACTERS)}...` : command;
    return [
      formatMark('P;Trigger', nonce),
      // A program that crashed, or a binary that was printed, may have left any mode set.
      this.screen.modes.fullScreen ? '\x1b[?1049l' : `\x1b[${this.rows}A\x1b[${col + 1}G`,
      `\x1b[!p\x0f\x1b[J${visible(shown.trimEnd()).replaceAll('\n', NEXT_LINE)}${NEXT_LINE}`,
      commandLineMark(shown),
      announce ? formatMark('C', nonce) : '',
      formatMark('P;Run', nonce),
    ].join('');
  }

  /** What a background job has printed since the trigger was typed. Ask before the display erases it. */
  interleavedOutput(): string {
    const lines = this.screen.lines();
    if (this.screen.cursorLine - this.line <= this.rows) return '';
    const texts = [];
    for (let index = this.line; index < lines.length; index = lines.kept(index + 1, 1)) texts.push(lines.text(index));
    return texts
      .join('\n')
      .replace(this.textBefore, '')
      .replace(this.text, '')
      .replace(/^\s*\n/gm, '')
      .trimEnd();
  }

  private get rows(): number {
    return Math.floor((this.col + this.keys.length) / this.screen.size.cols) + 1;
  }
}
