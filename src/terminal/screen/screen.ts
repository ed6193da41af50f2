import { EventEmitter } from 'node:events';
import type { Size } from '../../backends/backend';
import { Transcript } from './transcript';
import { FastPath } from './fastPath';
import { cellsOf, type Cell } from './cells';
import { dumpOf, type ScreenDump } from './dump';
import { answerColourQueries } from './colourQueries';
import type { Theme } from './palette';
import { Lines } from './lines';
import { ScreenSerializer } from './serializer';
import { highlights } from './highlights';
import { screenText, type Highlight } from './screenText';
import { TranscriptWriter, type LiveLines } from './transcriptWriter';
import { withoutTabs } from './tabs';
import { Xterm } from './xterm';

export interface ScreenOptions {
  size: Size;
  retainedBytes: number;
  /** What a program that asks for the terminal's colours is told. */
  theme: Theme;
}

export interface ScreenModes {
  fullScreen: boolean;
  applicationCursorKeys: boolean;
  bracketedPaste: boolean;
  cursorHidden: boolean;
  reportsMouse: boolean;
  /** The program hid the cursor to draw after it asked for bracketed paste, as GNU Readline never does. */
  repaints: boolean;
}

interface ScreenEvents {
  /** The terminal's answer to a query, for the program. */
  reply: [text: string];
  /** The text of an OSC 633 sequence, at the moment that the emulator reaches it. */
  mark: [text: string];
}

const CURSOR_SHOWN = 25;
const BRACKETED_PASTE = 2004;

/** What a program has drawn: the screen as it is now, and every line that it has shown. */
export class Screen extends EventEmitter<ScreenEvents> {
  readonly transcript: Transcript;
  private readonly xterm: Xterm;
  private readonly writer: TranscriptWriter;
  private readonly fastPath: FastPath;
  private readonly screenSerializer: ScreenSerializer;
  private repaints = false;

  constructor({ size, retainedBytes, theme }: ScreenOptions) {
    super();
    this.transcript = new Transcript(retainedBytes);
    this.xterm = new Xterm(size);
    this.writer = new TranscriptWriter(this.xterm, this.transcript);
    this.fastPath = new FastPath(this.xterm, this.writer, this.transcript);
    this.screenSerializer = new ScreenSerializer(this.xterm);

    this.xterm.onData((text) => this.emit('reply', text));
    this.xterm.parser.registerOscHandler(633, (text) => this.emit('mark', text));
    answerColourQueries(this.xterm, theme, (text) => this.emit('reply', text));
    this.onPrivateMode('h', BRACKETED_PASTE, () => (this.repaints = false));
    this.onPrivateMode('l', CURSOR_SHOWN, () => (this.repaints = true));
  }

  private onPrivateMode(final: 'h' | 'l', mode: number, observer: () => void): void {
    this.xterm.parser.registerCsiHandler({ prefix: '?', final }, (modes) => {
      if (modes.includes(mode)) observer();
      return false;
    });
  }

  /** `chunk` is valid UTF-8 that ends with a whole character. */
  write(chunk: Buffer): void {
    this.fastPath.write(chunk);
  }

  get size(): Size {
    return { cols: this.xterm.cols, rows: this.xterm.rows };
  }

  resize(size: Size): void {
    this.fastPath.flush();
    this.writer.resize(size);
  }

  get modes(): ScreenModes {
    const { modes, onAlternateScreen, cursorHidden } = this.xterm;
    return {
      fullScreen: onAlternateScreen,
      applicationCursorKeys: modes.applicationCursorKeysMode,
      bracketedPaste: modes.bracketedPasteMode,
      cursorHidden,
      reportsMouse: modes.mouseTrackingMode !== 'none',
      repaints: this.repaints,
    };
  }

  /** The lines that follow the transcript's. Call it before reading the transcript, which it brings up to date. */
  live(): LiveLines {
    this.fastPath.flush();
    return this.writer.live();
  }

  lines(): Lines {
    return new Lines(this.transcript, this.live());
  }

  /** The index of the line that holds the cursor. */
  get cursorLine(): number {
    return this.live().cursorLine + this.transcript.length;
  }

  /** Makes the live lines final. */
  seal(): void {
    this.fastPath.flush();
    this.writer.seal();
  }

  /** Call once a reader has been given the live lines. They then stay, even if they are cleared and redrawn. */
  keepFrame(): void {
    this.writer.keepFrame();
  }

  /** Leaves the live lines out of the transcript. */
  discardLive(): void {
    this.fastPath.flush();
    this.writer.discard();
  }

  /** Counted from 0. */
  get cursor(): { row: number; col: number } {
    this.fastPath.flush();
    const { x, y } = this.xterm.activeRows;
    return { row: y, col: x };
  }

  /** The cursor's line up to the cursor, with the rows that it wraps from. */
  textBeforeCursor(): string {
    const { row, col } = this.cursor;
    const { lines, ybase } = this.xterm.activeRows;
    let text = lines.get(ybase + row)!.translateToString(false, 0, col);
    for (let index = ybase + row; index > ybase && lines.get(index)!.isWrapped; index--) {
      text = lines.get(index - 1)!.translateToString(true) + text;
    }
    return withoutTabs(text);
  }

  text(): string {
    this.fastPath.flush();
    return screenText(this.xterm);
  }

  highlights(): Highlight[] {
    this.fastPath.flush();
    return highlights(this.xterm);
  }

  cells(theme: Theme): Cell[][] {
    this.fastPath.flush();
    return cellsOf(this.xterm, theme);
  }

  dump(): ScreenDump {
    this.fastPath.flush();
    return dumpOf(this.xterm);
  }

  /** In a flood of plain lines, the last of them, which show it for far less than the emulator would cost. */
  floodTail(count: number): string | undefined {
    return this.fastPath.queuedTail(count);
  }

  /** For drawing this screen on another terminal. */
  serializer(): ScreenSerializer {
    this.fastPath.flush();
    return this.screenSerializer;
  }
}
