/**
 * The emulator, and every private part of xterm.js that the engine touches. Its public API parses on a timer and
 * reports a scroll after the row is gone, and a transcript needs both at the exact byte. The version is pinned, and
 * the screen tests fail if one of these parts moves.
 */
import { Unicode11Addon } from '@xterm/addon-unicode11';
import { Terminal } from '@xterm/headless';
import type { Size } from '../../backends/backend';
import type { Style } from './cellStyle';
import { eraseCells, printAscii, type Attributes, type Cells } from './quickCells';

/** As much history as the panel keeps by default, so a tab that is opened late looks like one that was there. */
export const SCROLLBACK_ROWS = 1000;

/** What the parser remembers of a narrow character, for one that may combine with it. */
const AFTER_NARROW_CHARACTER = 2;

export interface Row extends Cells {
  isWrapped: boolean;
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
  /** The saved cursor. Its row counts from the start of the history. */
  readonly savedX: number;
  readonly savedY: number;
  readonly savedCurAttrData: Style;
  readonly lines: { readonly length: number; get(index: number): Row | undefined };
  addMarker(index: number): { readonly line: number; dispose(): void };
}

interface Core {
  _inputHandler: {
    parse(data: string | Uint8Array): void;
    print: (data: Uint32Array, start: number, end: number) => void;
    tab: () => boolean;
    _eraseInBufferLine: (y: number, start: number, end: number, unwrap?: boolean, protect?: boolean) => void;
    eraseInDisplay: (params: { params: ArrayLike<number> }, protect?: boolean) => boolean;
    _eraseAttrData(): Attributes;
    _curAttrData: Attributes & Style;
    _parser: { currentState: number; precedingJoinState: number };
  };
  _bufferService: {
    buffers: { normal: Rows; active: Rows };
    scroll: (attributes: unknown, isWrapped?: boolean) => void;
  };
  _charsetService: { charset: Record<string, string> | undefined };
  coreService: { isCursorHidden: boolean; modes: { insertMode: boolean } };
  coreMouseService: { activeEncoding: string };
}

export interface Interceptors {
  /** These run around the printing of a run of characters. */
  beforePrint(): void;
  afterPrint(): void;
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
    this.useQuickCells();
    this.mendEraseFromCorner();
  }

  /** Parses text, or whole characters of UTF-8, now. Sound only while no asynchronous parser handler is registered. */
  parseNow(data: string | Uint8Array): void {
    this._core._inputHandler.parse(data);
  }

  intercept(interceptors: Interceptors): void {
    const { _inputHandler: input, _bufferService: buffers } = this._core;
    const print = input.print.bind(input);
    const tab = input.tab.bind(input);
    const scroll = buffers.scroll.bind(buffers);
    input.print = (data, start, end) => {
      interceptors.beforePrint();
      print(data, start, end);
      interceptors.afterPrint();
    };
    input.tab = () => {
      interceptors.tab(tab);
      return true;
    };
    buffers.scroll = (attributes, isWrapped) => {
      interceptors.beforeScroll();
      scroll(attributes, isWrapped);
    };
  }

  /** The quick ways do not mark rows for a renderer to draw again, since there is none. */
  private useQuickCells(): void {
    const input = this._core._inputHandler;
    const print = input.print.bind(input);
    const erase = input._eraseInBufferLine.bind(input);
    input.print = (data, start, end) => {
      const rows = this.activeRows;
      const row = rows.lines.get(rows.ybase + rows.y)!;
      const ordinary = !this.insertsCharacters && !this.translatesCharacters;
      if (!ordinary || !printAscii(row, rows.x, data, start, end, input._curAttrData)) return print(data, start, end);
      rows.x += end - start;
      input._parser.precedingJoinState = AFTER_NARROW_CHARACTER;
    };
    input._eraseInBufferLine = (y, start, end, unwrap, protect) => {
      const rows = this.activeRows;
      const row = rows.lines.get(rows.ybase + y)!;
      if (protect || !eraseCells(row, start, end, input._eraseAttrData())) erase(y, start, end, unwrap, protect);
      else if (unwrap) row.isWrapped = false;
    };
  }

  /** xterm.js throws if it erases above from the bottom right corner with no history. That erases the whole screen. */
  private mendEraseFromCorner(): void {
    const input = this._core._inputHandler;
    const erase = input.eraseInDisplay.bind(input);
    input.eraseInDisplay = (params, protect) => {
      const { x, y, lines } = this.activeRows;
      const throws = params.params[0] === 1 && x + 1 >= this.cols && y + 1 >= lines.length;
      return erase(throws ? { params: [2] } : params, protect);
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

  /** Whether DEC's set of line-drawing characters is the one in use. */
  get drawsLines(): boolean {
    return this._core._charsetService.charset?.q === '─';
  }

  /** The attributes that the next character will get. */
  get pen(): Style {
    return this._core._inputHandler._curAttrData;
  }

  get insertsCharacters(): boolean {
    return this._core.coreService.modes.insertMode;
  }

  get cursorHidden(): boolean {
    return this._core.coreService.isCursorHidden;
  }

  get reportsMouseAsSgr(): boolean {
    return this._core.coreMouseService.activeEncoding === 'SGR';
  }
}
