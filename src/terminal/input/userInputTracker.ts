import type { InputPort } from './port';
import { applyKeys, EMPTY_LINE, type TypedLine } from './typedLine';

/** A person who pressed a key this recently in a full-screen program is still at work in it. */
const AT_WORK_MS = 2000;

/** The screen may not show a key that was pressed this recently. */
const ECHO_MS = 300;

/** What a person has typed into a terminal. It keeps the length of their line and never its text. */
export class UserInputTracker {
  typedAt = -Infinity;
  private typed: TypedLine = EMPTY_LINE;
  private lineBefore = { index: 0, beforeCursor: '', row: '' };

  constructor(private readonly port: InputPort) {}

  noteKeys(keys: string): void {
    const { screen } = this.port;
    if (this.isClear) {
      this.lineBefore = { index: screen.cursorLine, beforeCursor: screen.textBeforeCursor(), row: this.cursorRow };
    }
    const { text, certain } = applyKeys(this.typed, keys).typed;
    this.typed = { text: '•'.repeat([...text].length), certain };
    this.typedAt = performance.now();
    this.port.emit('userTyped');
  }

  /** Keys from during a command may have gone to it, or may yet appear at the prompt. */
  noteCommandEnd(): void {
    if (!this.isClear) this.typed = { text: '', certain: false };
  }

  notePrompt(): void {
    if (!this.isClear) this.typedAt = performance.now();
  }

  /** Call when an agent types, which it does only once the person's line was found to be empty. */
  forget(): void {
    this.typed = EMPTY_LINE;
  }

  /** Call before `isMidLine` or `hasTypedAhead`, which go by the terminal's modes once a person has typed. */
  async refresh(): Promise<void> {
    if (!this.isClear) await this.port.poller.termios.refresh();
  }

  /** Whether an agent's input would land in the middle of theirs. */
  get isMidLine(): boolean {
    const { screen, shell, backend, poller } = this.port;
    const sinceKey = performance.now() - this.typedAt;
    if (this.isClear) return false;
    if (screen.modes.fullScreen) return sinceKey < AT_WORK_MS || this.keysBecameText;
    if (shell?.phase === 'editing') {
      return this.typed.certain || sinceKey < ECHO_MS || !shell.cursorIsAtPrompt || this.movedToLineStart;
    }
    if (sinceKey < ECHO_MS || !backend.echoes || poller.detection.state === 'secret') return true;
    if (poller.termios.last?.canonical) return this.typed.text !== '';
    // A program that reads single keys has taken them and moved on.
    return screen.cursorLine === this.lineBefore.index && this.cursorRow !== this.lineBefore.row;
  }

  /** Whether their keys wait in the terminal driver while a program that does not read them is at work. */
  get hasTypedAhead(): boolean {
    return this.port.lastKnownStatus.state === 'running' && this.port.poller.termios.last?.canonical === true;
  }

  private get isClear(): boolean {
    return this.typed.certain && this.typed.text === '';
  }

  private get cursorRow(): string {
    const { screen } = this.port;
    return screen.text().split('\n')[screen.cursor.row] ?? '';
  }

  /**
   * Whether their keys have appeared as text, as they do at a prompt inside tmux. An editor's commands do not. One key
   * may be missing, such as the `i` that starts inserting.
   */
  private get keysBecameText(): boolean {
    const { beforeCursor, row } = this.lineBefore;
    const grown = this.port.screen.textBeforeCursor().length - beforeCursor.length;
    return this.typed.certain && this.cursorRow !== row && grown > 0 && this.typed.text.length - grown <= 1;
  }

  /** The cursor is back at the prompt with their text after it, as after Home. */
  private get movedToLineStart(): boolean {
    return /^ ?\S/.test(this.port.shell!.typedText());
  }
}
