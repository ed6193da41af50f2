/**
 * The emulator, and every private part of xterm.js that the engine touches. Its public API parses on a timer and
 * reports a scroll after the row is gone, and a transcript needs both at the exact byte. The version is pinned, and
 * the screen tests fail if one of these parts moves.
 */
import { Unicode11Addon } from '@xterm/addon-unicode11';
import { Terminal } from '@xterm/headless';
import type { Size } from '../../backends/backend';

/** As much history as the panel keeps by default, so a tab that is opened late looks like one that was there. */
export const SCROLLBACK_ROWS = 1000;

export interface Row {
  isWrapped: boolean;
  getTrimmedLength(): number;
  getWidth(col: number): number;
  hasContent(col: number): number;
  translateToString(trimRight: boolean, startCol?: number, endCol?: number): string;
  addCodepointToCell(col: number, codePoint: number, width: number): void;
}

export interface Rows {
  x: number;
  y: number;
  /** How many rows of history lie above the screen. */
  readonly ybase: number;
  readonly scrollTop: number;
  readonly scrollBottom: number;
  readonly lines: { readonly length: number; get(index: number): Row | undefined };
  addMarker(index: number): { readonly line: number; dispose(): void };
}

interface Core {
  _inputHandler: {
    parse(data: string): void;
    print: (data: Uint32Array, start: number, end: number) => void;
    tab: () => boolean;
    _parser: { currentState: number };
  };
  _bufferService: {
    buffers: { normal: Rows; active: Rows };
    scroll: (attributes: unknown, isWrapped?: boolean) => void;
  };
  _charsetService: { charset: unknown };
  coreService: { isCursorHidden: boolean };
  coreMouseService: { activeEncoding: string };
}

export interface Interceptors {
  /** Wraps the printing of a run of characters. */
  print(proceed: () => void): void;
  /** Wraps a horizontal tab. */
  tab(proceed: () => void): void;
  /** Runs while the row that is about to scroll away is still there. */
  beforeScroll(): void;
}

export class Xterm extends Terminal {
  declare private readonly _core: Core;

  constructor(size: Size) {
    super({ ...size, scrollback: SCROLLBACK_ROWS, reflowCursorLine: true, allowProposedApi: true, logLevel: 'off' });
    this.loadAddon(new Unicode11Addon());
    this.unicode.activeVersion = '11';
  }

  /** Parses now. Sound only while no asynchronous parser handler is registered. */
  parseNow(text: string): void {
    this._core._inputHandler.parse(text);
  }

  intercept(interceptors: Interceptors): void {
    const { _inputHandler: input, _bufferService: buffers } = this._core;
    const print = input.print.bind(input);
    const tab = input.tab.bind(input);
    const scroll = buffers.scroll.bind(buffers);
    input.print = (data, start, end) => interceptors.print(() => print(data, start, end));
    input.tab = () => {
      interceptors.tab(tab);
      return true;
    };
    buffers.scroll = (attributes, isWrapped) => {
      interceptors.beforeScroll();
      scroll(attributes, isWrapped);
    };
  }

  /** The rows of the normal screen, whichever screen is showing. */
  get normalRows(): Rows {
    return this._core._bufferService.buffers.normal;
  }

  get activeRows(): Rows {
    return this._core._bufferService.buffers.active;
  }

  get onAlternateScreen(): boolean {
    return this.activeRows !== this.normalRows;
  }

  get insideSequence(): boolean {
    return this._core._inputHandler._parser.currentState !== 0;
  }

  get translatesCharacters(): boolean {
    return this._core._charsetService.charset !== undefined;
  }

  get cursorHidden(): boolean {
    return this._core.coreService.isCursorHidden;
  }

  get reportsMouseAsSgr(): boolean {
    return this._core.coreMouseService.activeEncoding === 'SGR';
  }
}
