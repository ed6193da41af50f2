import { TerminalError } from '../errors';
import { applyKeys, EMPTY_LINE, type TypedLine } from './typedLine';
import { CTRL_C, CTRL_D } from './keys';
import { LocalEditor } from './localEditor';
import { readPanelInput } from './panelInput';
import type { InputPort } from './port';
import { UserInputTracker } from './userInputTracker';

/** The longest line that the terminal driver holds in line mode. It drops the rest without a word. */
const LINE_MODE_BYTES = process.platform === 'darwin' ? 1023 : 4095;

/** Ctrl+C, Ctrl+D, Ctrl+Z and Ctrl+\, which leave a prompt as Enter does. */
const ENDING_KEYS = /[\x03\x04\x1a\x1c]/;

/** Some programs read each chunk as one key, so a key's echo is awaited this long before the next is pressed. */
const KEY_GAP_MS = 15;

const SLICE_BYTES = 32 * 1024;

/** A program that takes a slice within this time is reading, and gets the rest even after the call's timeout. */
const STALL_MS = 500;

/** Answers to a program that asks without ever reading would pile up without end. */
const MAX_UNREAD_REPLIES = 100;

/** A view has answered a query by this long after it was shown it. */
const VIEW_ANSWER_MS = 2000;

/** Everything that goes to a terminal's program: an agent's strokes, a person's keys, the emulator's answers. */
export class Keyboard {
  readonly user: UserInputTracker;
  /** The line that agents have typed so far. */
  typed: TypedLine = EMPTY_LINE;
  /** The lines before it, when the shell is reading a command of several. */
  earlierLines: TypedLine[] = [];
  /** Stops the call that is typing now. */
  onStop: (() => void) | undefined;

  private readonly editor = new LocalEditor();
  /** The bytes sent since the program last waited for input. */
  private backlog = 0;
  private inputClosed = false;
  private replies = { text: '', unread: 0, sinceCommand: false, reportSinceCommand: false };
  /** When a view was last shown a query for the cursor's position. */
  private cursorQueryAt: number | undefined;

  constructor(private readonly port: InputPort) {
    this.user = new UserInputTracker(port);
    port.on('reply', (text) => this.reply(text));
    port.on('commandStart', () => (this.replies.sinceCommand = this.replies.reportSinceCommand = false));
    port.on('phase', (phase) => {
      if (phase === 'ending') this.user.noteCommandEnd();
      if (phase === 'editing') this.notePrompt();
    });
  }

  /** Whether there may be text on the shell's line. An answer that came too late for its program ends up there. */
  get lineMayHoldText(): boolean {
    return this.typed.text !== '' || !this.typed.certain || this.replies.sinceCommand;
  }

  /** Whether such an answer may be there, other than the cursor's position, which PowerShell asks for all the time. */
  get lineMayHoldReport(): boolean {
    return this.replies.reportSinceCommand;
  }

  private notePrompt(): void {
    this.typed = EMPTY_LINE;
    this.earlierLines = [];
    this.backlog = 0;
    this.user.notePrompt();
  }

  /** The line was emptied, and one of our own is being submitted. */
  noteLineTaken(): void {
    this.typed = EMPTY_LINE;
    this.user.forget();
  }

  /** Drops what an agent's call has not yet sent. */
  stopSending(): void {
    this.onStop?.();
  }

  /** Lets a program take one key before the next comes. */
  async untilEcho(signal?: AbortSignal): Promise<void> {
    const { port } = this;
    const { outputAt } = port;
    await port.waitUntil(() => port.outputAt !== outputAt, performance.now() + KEY_GAP_MS, signal);
  }

  /** Ctrl+C, ahead of whatever an agent is sending. Answers go first, or they would land on the shell's next line. */
  async interrupt(presses: number): Promise<void> {
    this.stopSending();
    this.sendReplies();
    this.typed = EMPTY_LINE;
    for (let press = 0; press < presses && !this.port.ending; press++) {
      if (press > 0) await this.untilEcho();
      if (this.actAsControl(CTRL_C)) continue;
      this.port.poller.noteInput('control');
      void this.port.backend.write(Buffer.from(CTRL_C));
    }
  }

  /** A view is about to be shown the output so far, and will answer the queries in it. */
  noteReplay(): void {
    this.cursorQueryAt &&= performance.now();
  }

  /** Takes what a view sends. Throws for text that the terminal's encoding cannot carry. */
  fromView(data: string): void {
    const { backend, codec } = this.port;
    const { text, typed } = readPanelInput(
      data,
      performance.now() - (this.cursorQueryAt ?? -Infinity) < VIEW_ANSWER_MS,
    );
    if (!typed) {
      if (text !== '') void backend.write(Buffer.from(text));
      return;
    }
    this.user.noteKeys(text);
    let strokes = [text];
    if (!backend.echoes || codec.binary) {
      const { echo, send } = this.editor.edit(text, codec.binary ? '' : backend.enter);
      if (this.port.poller.detection.state !== 'secret') this.port.emit('echo', echo);
      strokes = send;
    }
    for (const stroke of strokes) void this.sendAsTyped(stroke);
  }

  /** Sends keys whose effect on the line is not followed. Throws for text that the terminal's encoding cannot carry. */
  sendAsTyped(stroke: string): Promise<unknown> {
    if (this.actAsControl(stroke)) return Promise.resolve();
    const bytes = this.port.codec.encode(stroke);
    const submits = applyKeys(EMPTY_LINE, stroke).submitted.length > 0;
    this.typed = { text: '', certain: submits };
    this.announce(stroke, submits);
    return this.port.backend.write(bytes);
  }

  /** Sends the emulator's answer to a query, together with any others from the same chunk of output. */
  private reply(text: string): void {
    const { replies, port } = this;
    if (!port.backend.echoes || replies.unread >= MAX_UNREAD_REPLIES) return;
    if (text.endsWith('R')) this.cursorQueryAt = performance.now();
    else replies.reportSinceCommand = true;
    replies.sinceCommand = true;
    replies.text += text;
    if (replies.text === text) queueMicrotask(() => this.sendReplies());
  }

  private sendReplies(): void {
    const { replies, port } = this;
    const data = Buffer.from(replies.text);
    replies.text = '';
    if (port.ending || data.length === 0) return;
    if (!port.poller.isResting) port.poller.noteInput('other');
    replies.unread++;
    void port.backend.write(data).then(() => replies.unread--);
  }

  /** Throws if the terminal cannot carry this input. */
  async checkCanSend(encoded: Buffer[]): Promise<void> {
    const { poller, id } = this.port;
    if (this.inputClosed) throw new TerminalError('inputClosed', `The input of ${id} is closed.`);
    const lines = Buffer.concat([Buffer.from(this.typed.text), ...encoded])
      .toString('latin1')
      .split(/[\r\n\x04]/);
    const longest = lines.reduce((most, line) => Math.max(most, line.length), 0);
    if (longest <= LINE_MODE_BYTES) return;
    await poller.termios.refresh();
    if (poller.termios.last?.canonical) {
      throw new TerminalError(
        'lineTooLong',
        `Nothing was sent: ${id} is in line mode, which cuts a line after ${LINE_MODE_BYTES} bytes, and one line has ` +
          `${longest}.`,
      );
    }
  }

  /** Sends one of an agent's strokes, and resolves to how many of its bytes were taken. */
  async press(stroke: string, data: Buffer, deadline: number, sending: AbortController): Promise<number> {
    const { backend, poller, shell, codec } = this.port;
    this.show(stroke);
    if (this.actAsControl(stroke)) return data.length;
    const { typed, submitted } = codec.binary ? { typed: EMPTY_LINE, submitted: [] } : applyKeys(this.typed, stroke);
    this.earlierLines = shell?.takesCommandLine ? this.earlierLines.concat(submitted) : [];
    this.typed = typed;
    this.announce(stroke, submitted.length > 0, submitted[0]?.certain ? submitted[0].text : undefined);

    this.backlog = (poller.detection.state === 'running' ? this.backlog : 0) + data.length;
    let taken = 0;
    while (taken < data.length && !sending.signal.aborted) {
      if (taken > 0) poller.noteInput('other');
      const slice = data.subarray(taken, taken + SLICE_BYTES);
      const stall = setTimeout(() => sending.abort('stalled'), Math.max(STALL_MS, deadline - performance.now()));
      const count = await backend.write(slice, sending.signal);
      clearTimeout(stall);
      taken += count;
      if (count < slice.length) break;
    }
    return taken;
  }

  private announce(stroke: string, submits: boolean, line?: string): void {
    this.port.noteInput(submits ? 'line' : ENDING_KEYS.test(stroke) ? 'control' : 'editing', line);
  }

  /** Does what the terminal driver would for Ctrl+C and Ctrl+D, where there is none or it cannot. */
  private actAsControl(stroke: string): boolean {
    const { backend, poller } = this.port;
    // A driver that is full of unread input does not get as far as the key.
    const clogged = this.backlog >= LINE_MODE_BYTES - 1 && poller.detection.state === 'running';
    if (stroke === CTRL_C && backend.process && (!backend.echoes || clogged)) {
      poller.noteInput('control');
      backend.process.signal('SIGINT');
    } else if (stroke === CTRL_D && backend.closeInput) {
      poller.noteInput('control');
      backend.closeInput();
      this.inputClosed = true;
    } else return false;
    return true;
  }

  /** Lets the person see an agent's input where the far end does not echo it. */
  private show(stroke: string): void {
    const { backend, codec, poller } = this.port;
    if ((backend.echoes && !codec.binary) || poller.detection.state === 'secret') return;
    const text = stroke.slice(0, SLICE_BYTES).replace(/[\x00-\x08\x0b-\x1f\x7f-\x9f]/g, '');
    this.port.emit('echo', `\x1b[2m${text.replaceAll('\n', '\r\n')}\x1b[22m${codec.binary ? '\r\n' : ''}`);
  }
}
