import type { Screen } from '../screen/screen';
import { visible } from '../text';
import type { LineRange } from '../transcript';
import type { Unread } from '../unread';
import { commandLineMark, formatMark, parseMark } from './marks';
import type { ShellFolder } from './shellFolder';

export type Phase =
  /** Reading its start-up files. */
  | 'starting'
  /** The last command has finished, and the prompt is not yet drawn. */
  | 'prompting'
  | 'editing'
  /** Editing a further line of an unfinished command. */
  | 'continuing'
  /** Enter was pressed, and no command has been announced. */
  | 'submitted'
  /** The trigger was typed, and the command that it stands for has not begun. */
  | 'triggered'
  | 'running'
  /** The command's output has ended, and its exit code is on the way. */
  | 'ending'
  /** Something waits for input where the next mark was due: a prompt hook, or the shell itself, without our hooks. */
  | 'detour';

export interface ShellEvents {
  phase(): void;
  /** What the command prints from here on is its output. */
  started(command: string): void;
  finished(exitCode: number | undefined): void;
  discarded(): void;
}

/** A longer command would push its own start out of the panel's history. */
const MAX_DISPLAY_CHARACTERS = 32 * 1024;

/** What zsh and fish draw after output that lacks its last line feed. */
const END_OF_LINE_MARK = /^\s*[%#⏎¶↵~]?\s*$/;

/** Follows one of our shells through its prompts and commands, by the marks that it sends. */
export class Shell {
  phase: Phase = 'starting';
  cwd: string | undefined;
  /** Counts the prompts, so that it differs between any two commands. */
  generation = 0;

  /** The lines that held the prompt and the text of the command that began last. */
  lastCommandLine: LineRange | undefined;

  /** Whether the shell marks the start of a typed command. Otherwise Enter has to do. */
  private announces = false;
  private commandRan = false;
  private triggered = '';
  private outputEnd = 0;
  private promptStart = 0;
  /** The line on which the prompt ends, its text, and the cursor's column there. */
  private prompt = { index: 0, text: '', col: 0 };
  private preamble = new Set<string>();

  constructor(
    readonly folder: ShellFolder,
    private readonly screen: Screen,
    private readonly unread: Unread,
    private readonly events: ShellEvents,
  ) {
    screen.on('mark', (text) => this.onMark(text));
  }

  /** Whether what is typed now becomes part of a command line. */
  get takesCommandLine(): boolean {
    return this.phase === 'editing' || this.phase === 'continuing' || this.phase === 'submitted';
  }

  /** fish has no prompt for a further line. Its editor just stays on, which the bracketed-paste mode shows. */
  get isEditing(): boolean {
    return this.phase === 'submitted' ? this.screen.modes.bracketedPaste : this.takesCommandLine;
  }

  /** Whether the live lines are the shell's own drawing, and no output. */
  get isDrawing(): boolean {
    return this.phase === 'ending' || this.phase === 'prompting' || this.phase === 'triggered';
  }

  /** The first line of that drawing. */
  get drawingFrom(): number {
    return this.phase === 'triggered' ? this.promptStart : this.outputEnd;
  }

  get cursorIsAtPrompt(): boolean {
    return this.screen.cursorLine === this.prompt.index && this.screen.cursor.col === this.prompt.col;
  }

  /** What the screen shows after the prompt. */
  typedText(): string {
    const { lines } = this.screen.live();
    const text = lines.slice(Math.max(0, this.prompt.index - this.screen.transcript.length)).join('\n');
    return text.startsWith(this.prompt.text) ? text.slice(this.prompt.text.length) : text;
  }

  /** Keeps a right-hand prompt, which is drawn after the last mark, out of the unread output. */
  hideUntouchedPrompt(): void {
    if (this.phase === 'editing' && this.cursorIsAtPrompt) this.unread.hide(this.prompt.index);
  }

  /** A prompt that is wider than the screen ends in another column once the width has changed. */
  noteResize(): void {
    if (this.screen.textBeforeCursor() === this.prompt.text) this.prompt.col = this.screen.cursor.col;
  }

  withoutNonce(text: string): string {
    return text.replaceAll(`;${this.folder.nonce}`, '');
  }

  /** `line` is what was typed, if that is known. */
  noteEnter(line: string | undefined): void {
    if (this.phase !== 'editing' && this.phase !== 'continuing') return;
    const command = (line ?? this.typedText()).trim();
    this.enter(this.announces ? 'submitted' : 'running');
    if (!this.announces && command !== '') this.events.started(command);
  }

  noteDetour(): void {
    this.enter('detour');
  }

  noteKeysTaken(): void {
    if (this.phase === 'submitted') this.enter('continuing');
  }

  /**
   * Returns the keys that run `command`. They are only a short trigger: no line editor takes every text unchanged, so
   * the shell reads the command from a file, and prints it over the trigger for the person to see.
   */
  trigger(command: string, clearFirst: boolean, encode: (text: string) => Buffer): string {
    const { integration, nonce } = this.folder;
    const { cols } = this.screen.size;
    // Line editors disagree on where the cursor is after text that ends exactly at the margin.
    const keys = integration.trigger + ((this.prompt.col + integration.trigger.length) % cols === 0 ? ' ' : '');
    const rows = Math.floor((this.prompt.col + keys.length) / cols) + 1;
    const shown = command.length > MAX_DISPLAY_CHARACTERS ? `${command.slice(0, MAX_DISPLAY_CHARACTERS)}...` : command;
    const display = [
      // A program that crashed, or a binary that was printed, may have left any mode set.
      this.screen.modes.fullScreen ? '\x1b[?1049l' : `\x1b[${rows}A\x1b[${this.prompt.col + 1}G`,
      `\x1b[!p\x0f\x1b[J${visible(shown.trimEnd()).replaceAll('\n', '\r\n')}\r\n`,
      commandLineMark(shown),
      this.announces ? '' : formatMark('C', nonce),
      formatMark('P;Run', nonce),
    ];
    this.folder.leaveCommand(command, display.join(''), encode);
    this.triggered = command;
    this.enter('triggered');
    return (clearFirst ? integration.clearLine : '') + keys;
  }

  private onMark(text: string): void {
    const mark = parseMark(text, this.folder.nonce);
    switch (mark?.kind) {
      case 'announces':
        this.announces = true;
        break;
      case 'directory':
        this.cwd = mark.path;
        break;
      case 'commandStart':
        if (this.phase !== 'triggered' && this.phase !== 'running') this.start(this.typedText().trim());
        break;
      case 'runStart':
        if (this.phase !== 'triggered' && this.phase !== 'detour') break;
        this.screen.seal();
        this.unread.skipFrom(this.promptStart);
        this.start(this.triggered);
        break;
      case 'outputEnd':
        this.endOutput();
        break;
      case 'discarded':
        this.events.discarded();
        break;
      case 'finish':
        this.finish(mark.exitCode);
        break;
      case 'promptStart':
        if (this.commandRan && mark.exitCode !== undefined) this.finish(mark.exitCode);
        this.promptStart = this.screen.cursorLine;
        break;
      case 'promptEnd':
        // In any other phase the line editor is only redrawing.
        if (this.phase === 'prompting' || this.phase === 'editing' || this.phase === 'detour') this.endPrompt();
        break;
      case 'continuation':
        if (!this.commandRan) this.enter('continuing');
        break;
    }
  }

  private start(command: string): void {
    this.screen.seal();
    this.lastCommandLine = { start: this.promptStart, end: this.screen.transcript.length };
    this.commandRan = true;
    this.enter('running');
    this.events.started(command);
  }

  private endOutput(): void {
    if (this.phase === 'ending' || this.phase === 'prompting') return;
    // Enter on an empty line leaves the last command's exit code in place.
    this.commandRan ||= this.phase === 'running' && this.typedText().trim() !== '';
    this.screen.seal();
    this.outputEnd = this.screen.transcript.length;
    this.generation++;
    this.enter('ending');
  }

  private finish(exitCode: number | undefined): void {
    if (this.phase === 'prompting') return;
    this.endOutput();
    if (this.screen.live().lines.every((line) => END_OF_LINE_MARK.test(line))) this.screen.discardLive();
    const { commandRan } = this;
    this.commandRan = false;
    this.phase = 'prompting';
    if (commandRan) this.events.finished(exitCode);
    this.events.phase();
  }

  private endPrompt(): void {
    const index = this.screen.cursorLine;
    this.prompt = { index, text: this.screen.textBeforeCursor(), col: this.screen.cursor.col };
    if (this.phase === 'prompting') this.hidePreamble();
    for (let line = this.promptStart; line <= index; line++) this.unread.hide(line);
    if (this.phase !== 'editing') this.enter('editing');
  }

  /** Lines between a command and the prompt are the user's prompt hooks if they recur, and else a background job's. */
  private hidePreamble(): void {
    const lines = this.screen.lines();
    const preamble = new Set<string>();
    for (
      let index = Math.max(this.outputEnd, this.promptStart - this.screen.size.rows);
      index < this.promptStart;
      index++
    ) {
      const text = lines.text(index) ?? '';
      if (text === '' || this.preamble.has(text)) this.unread.hide(index);
      preamble.add(text);
    }
    this.preamble = preamble;
  }

  private enter(phase: Phase): void {
    this.phase = phase;
    this.events.phase();
  }
}
