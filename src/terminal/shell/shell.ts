import { oneLine } from '../../text/visible';
import type { Screen } from '../screen/screen';
import type { LineRange } from '../screen/transcript';
import type { ShellChannel } from './channel';
import { JobLines } from './jobLines';
import { formatMark, type Mark } from './marks';
import { nextPhase, type Phase, type PhaseEvent } from './phases';
import { Trigger } from './trigger';

export interface ShellEvents {
  phase(): void;
  /** What the command prints from here on is its output. */
  started(command: string): void;
  /** `outputEnd` is the first line that is not the command's. */
  finished(exitCode: number | undefined, outputEnd: number): void;
  /** This line holds a prompt. */
  promptLine(index: number): void;
  /** The final lines from this one on hold only a prompt and the command that we typed. */
  triggerLines(from: number): void;
  /** Output that came while a command was being typed. */
  earlierOutput(text: string): void;
  note(text: string): void;
}

/** What zsh and fish draw after output that lacks its last line feed. */
const END_OF_LINE_MARK = /^\s*[%#⏎¶↵~]?\s*$/;

/** What ble.sh says of a command: its exit code, its time, a missing line feed. */
const EDITOR_NOTICE = /^\s*\[ble: /;

/** Follows one of our shells through its prompts and commands, by the marks that it sends. */
export class Shell {
  phase: Phase;
  /** The user and the machine, which only an inner shell tells. */
  where: string | undefined;
  cwd: string | undefined;
  /** Counts the prompts, so that it differs between any two commands. */
  generation = 0;

  /** The lines that held the prompt and the text of the command that began last. */
  lastCommandLine: LineRange | undefined;

  /** The shell cannot mark the end of the prompt that it is drawing, so that has to be detected. */
  promptEndIsUnmarked = false;

  /** At this prompt no key but Ctrl+C empties the line, as in a PowerShell without PSReadLine. */
  hasPlainEditor = false;

  /** What a command of the shell's own, such as Read-Host, has said that it is reading. */
  reads: 'line' | 'secret' | undefined;

  /** Only a shell whose language is unlike bash's tells its name. */
  private name: string | undefined;
  private commandWasTyped = false;
  /** Whether the shell marks the start of a typed command. Otherwise Enter has to do. */
  private announces = false;
  private commandRan = false;
  /** The trigger that was typed and has not yet started its command. */
  private pending: Trigger | undefined;
  private jobLines: JobLines | undefined;
  private outputEnd = 0;
  private promptStart: number;
  /** The line on which the prompt ends, its text, and the cursor's column there. */
  private prompt = { index: 0, text: '', col: 0 };
  private preamble = new Set<string>();

  constructor(
    readonly channel: ShellChannel,
    private readonly screen: Screen,
    private readonly events: ShellEvents,
  ) {
    this.phase = channel.inner ? 'receiving' : 'starting';
    this.promptStart = screen.cursorLine;
  }

  /** Whether it has got past its first prompt. */
  get hasPrompted(): boolean {
    return this.generation > 1;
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
    return this.phase === 'ending' || this.phase === 'prompting' || this.isBeforeCommand;
  }

  /** Whether a command of ours is on its way to the shell. */
  get isBeforeCommand(): boolean {
    return this.phase === 'triggered' || this.phase === 'receiving';
  }

  /** From the trigger until its command has started or failed to: whether an inner shell has been sent it. */
  get pendingCommand(): 'unsent' | 'sent' | undefined {
    return this.pending && (this.phase === 'receiving' ? 'sent' : 'unsent');
  }

  /** Whether input that the running program leaves unread will be thrown away. */
  get discardsUnreadInput(): boolean {
    const { inner, integration } = this.channel;
    // cmd.exe runs nothing of ours after a typed command.
    return !inner && !(integration.dialect === 'cmd' && this.commandWasTyped);
  }

  /** The first line of that drawing. */
  get drawingFrom(): number {
    return this.isBeforeCommand ? this.promptStart : this.outputEnd;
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
    if (this.phase === 'editing' && this.cursorIsAtPrompt) this.events.promptLine(this.prompt.index);
  }

  /** A prompt that is wider than the screen ends in another column once the width has changed. */
  noteResize(): void {
    if (this.screen.textBeforeCursor() === this.prompt.text) this.prompt.col = this.screen.cursor.col;
  }

  /** `line` is what was typed, if that is known. */
  noteEnter(line: string | undefined): void {
    if (!this.accepts('submitted')) return;
    const command = (line ?? this.typedText()).trim();
    this.commandWasTyped = true;
    this.advance(this.announces ? 'submitted' : 'submittedUnmarked');
    if (!this.announces && command !== '') this.events.started(command);
  }

  /** Call before the screen gets it. */
  noteOutput(chunk: Buffer): void {
    if (this.pending) this.jobLines?.add(chunk);
  }

  /** Something in the terminal was found to wait for input. */
  noteInputWanted(): void {
    if (this.promptEndIsUnmarked) this.endPrompt();
    else this.advance('inputWanted');
  }

  noteKeysTaken(): void {
    this.advance('stillEditing');
  }

  /** Returns the keys that run `command`. `overText` says that the line holds text, which will be cleared first. */
  trigger(command: string, overText: boolean, encode: (text: string) => Buffer): string {
    const { integration, nonce } = this.channel;
    const trigger = new Trigger(
      command,
      integration.trigger,
      overText ? this.prompt.col : this.screen.cursor.col,
      this.screen,
    );
    this.channel.leaveCommand(command, trigger.display(nonce, !this.announces), encode);
    this.pending = trigger;
    this.jobLines = integration.drawsOverJobs ? new JobLines(integration.trigger) : undefined;
    this.commandWasTyped = false;
    this.advance('triggerTyped');
    return trigger.keys;
  }

  onMark(mark: Mark): void {
    switch (mark.kind) {
      case 'where':
        this.where ??= oneLine(mark.name, 80);
        break;
      case 'name':
        if (this.name === undefined) this.events.note(`This shell is ${(this.name = oneLine(mark.name, 80))}.`);
        break;
      case 'reads':
        this.reads = mark.what;
        break;
      case 'plainEditor':
        this.hasPlainEditor = true;
        break;
      case 'unmarkedPrompt':
        this.promptEndIsUnmarked = this.phase === 'prompting';
        this.events.phase();
        break;
      case 'ready':
        this.advance('readyToReceive');
        this.channel.inner?.sendCommand(mark.takes);
        break;
      case 'announces':
        this.announces = true;
        break;
      case 'directory':
        this.cwd = mark.path;
        break;
      case 'commandStart':
        if (this.accepts('typedCommandStarted')) this.start('typedCommandStarted', this.typedText().trim());
        break;
      case 'triggerRead':
        this.rescueInterleavedOutput();
        break;
      case 'runStart':
        if (!this.pending) break;
        this.screen.seal();
        this.events.triggerLines(this.promptStart);
        this.start('triggeredCommandStarted', this.pending.command);
        this.pending = undefined;
        break;
      case 'outputEnd':
        this.endOutput();
        break;
      case 'discarded':
        this.events.note('The program ended without reading all of its input. The rest was discarded, not run.');
        break;
      case 'finish':
        this.finish(mark.exitCode);
        break;
      case 'promptStart':
        if (this.commandRan && mark.exitCode !== undefined) this.finish(mark.exitCode);
        // A prompt that is drawn again under the trigger must not cut off the lines since it was typed.
        if (!this.pending) this.promptStart = this.screen.cursorLine;
        break;
      case 'promptEnd':
        if (this.accepts('promptDrawn')) this.endPrompt();
        break;
      case 'continuation':
        if (!this.commandRan) this.advance('furtherPromptDrawn');
        break;
    }
  }

  private rescueInterleavedOutput(): void {
    const mark = formatMark('P;Trigger', this.channel.nonce);
    const text = this.pending && (this.jobLines?.before(mark) ?? this.pending.interleavedOutput());
    if (!text) return;
    this.screen.seal();
    this.events.earlierOutput(text);
  }

  private start(event: PhaseEvent, command: string): void {
    this.screen.seal();
    this.lastCommandLine = { start: this.promptStart, end: this.screen.transcript.length };
    this.commandRan = true;
    this.advance(event);
    this.events.started(command);
  }

  private endOutput(): void {
    if (!this.accepts('outputEnded')) return;
    // Enter on an empty line leaves the last command's exit code in place.
    this.commandRan ||= this.phase === 'running' && this.typedText().trim() !== '';
    this.screen.seal();
    this.outputEnd = this.screen.transcript.length;
    this.generation++;
    this.reads = undefined;
    this.hasPlainEditor = false;
    this.advance('outputEnded');
  }

  private finish(exitCode: number | undefined): void {
    this.endOutput();
    if (!this.accepts('finished')) return;
    if (this.screen.live().lines.every((line) => END_OF_LINE_MARK.test(line))) this.screen.discardLive();
    if (this.pending) this.events.note('The command did not start. The screen may show why. Run it again.');
    this.pending = undefined;
    if (this.commandRan) this.events.finished(exitCode, this.outputEnd);
    this.commandRan = false;
    this.advance('finished');
  }

  private endPrompt(): void {
    const index = this.screen.cursorLine;
    this.prompt = { index, text: this.screen.textBeforeCursor(), col: this.screen.cursor.col };
    if (this.phase === 'prompting') this.hidePreamble();
    for (let line = this.promptStart; line <= index; line++) this.events.promptLine(line);
    if (this.phase !== 'editing') this.advance('promptDrawn');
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
      if (text === '' || this.preamble.has(text) || EDITOR_NOTICE.test(text)) this.events.promptLine(index);
      preamble.add(text);
    }
    this.preamble = preamble;
  }

  private accepts(event: PhaseEvent): boolean {
    return nextPhase(this.phase, event) !== undefined;
  }

  private advance(event: PhaseEvent): void {
    const phase = nextPhase(this.phase, event);
    if (phase === undefined) return;
    this.phase = phase;
    this.promptEndIsUnmarked = false;
    this.events.phase();
  }
}
