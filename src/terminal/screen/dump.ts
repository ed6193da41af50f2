import type { Size } from '../../backends/backend';
import { PLAIN, styleOf } from './cellStyle';
import { screenRows } from './screenText';
import { withoutTabs } from './tabs';
import type { Xterm } from './xterm';

/** The screen without its history, for another emulator. */
export interface ScreenDump {
  size: Size;
  /** Every row, with blanks to its full width. */
  text: string;
  /** Puts a blank terminal of that size into the same state. */
  sequences: string;
  /** False in the middle of an escape sequence, whose rest would be drawn as text after `sequences`. */
  canResume: boolean;
}

const MOUSE_MODES = { none: undefined, x10: 9, vt200: 1000, drag: 1002, any: 1003 };

const moveTo = (column: number, row: number) => `\x1b[${row + 1};${column + 1}H`;

export function dumpOf(xterm: Xterm): ScreenDump {
  const { cols, rows, buffer } = xterm;
  let sequences = drawRows(xterm, buffer.normal) + saveCursor(xterm, 'normal');
  if (xterm.onAlternateScreen) {
    // This mode leaves the normal screen's saved cursor as it is.
    sequences += `${PLAIN}\x1b[?1047h${drawRows(xterm, buffer.alternate)}${saveCursor(xterm, 'active')}`;
  }
  return {
    size: { cols, rows },
    text: screenRows(xterm)
      .map((row) => withoutTabs(row.translateToString(false, 0, cols)))
      .join('\n'),
    sequences: sequences + placeCursor(xterm) + setModes(xterm),
    canResume: !xterm.insideSequence,
  };
}

function drawRows({ cols, rows }: Xterm, buffer: Xterm['buffer']['active']): string {
  let [text, style] = ['', PLAIN];
  const cell = buffer.getNullCell();
  for (let row = 0; row < rows; row++) {
    const line = buffer.getLine(buffer.baseY + row)!;
    // A row that goes on is written in full, so that the terminal wraps it and knows the two for one line.
    const goesOn = row < rows - 1 && buffer.getLine(buffer.baseY + row + 1)!.isWrapped;
    const isBlank = (column: number) => line.getCell(column, cell)!.isAttributeDefault() && cell.getCode() === 0;
    const continues = row > 0 && line.isWrapped;
    let end = cols;
    while (!goesOn && end > Number(continues) && isBlank(end - 1)) end--;
    if (end > 0 && !continues) text += moveTo(0, row);
    for (let column = 0; column < end;) {
      const next = styleOf(line.getCell(column, cell)!);
      if (next !== style) text += style = next;
      const width = Math.max(1, cell.getWidth());
      text += (column + width <= cols && cell.getWidth() > 0 && withoutTabs(cell.getChars())) || ' ';
      column += width;
    }
  }
  return text;
}

function saveCursor(xterm: Xterm, which: 'normal' | 'active'): string {
  const { savedX, savedY, ybase, savedCurAttrData } = which === 'normal' ? xterm.normalRows : xterm.activeRows;
  return `${moveTo(savedX, Math.max(0, savedY - ybase))}${styleOf(savedCurAttrData)}\x1b7`;
}

function placeCursor(xterm: Xterm): string {
  const { cols, rows, modes, buffer } = xterm;
  const { x, y, ybase, scrollTop, scrollBottom } = xterm.activeRows;
  let text = scrollTop > 0 || scrollBottom < rows - 1 ? `\x1b[${scrollTop + 1};${scrollBottom + 1}r` : '';
  if (modes.originMode) text += '\x1b[?6h';
  const row = modes.originMode ? y - scrollTop : y;
  const { pen } = xterm;
  if (x < cols) return text + moveTo(x, row) + styleOf(pen);

  // Only writing the last cell again leaves the cursor beyond it, from where the next character wraps.
  const line = buffer.active.getLine(ybase + y)!;
  const column = line.getCell(cols - 1)!.getWidth() === 0 ? cols - 2 : cols - 1;
  const cell = line.getCell(column)!;
  return text + moveTo(column, row) + styleOf(cell) + (withoutTabs(cell.getChars()) || ' ') + styleOf(pen);
}

function setModes(xterm: Xterm): string {
  const { modes } = xterm;
  const switchedOn = [
    modes.applicationCursorKeysMode && 1,
    modes.reverseWraparoundMode && 45,
    modes.applicationKeypadMode && 66,
    MOUSE_MODES[modes.mouseTrackingMode],
    modes.sendFocusMode && 1004,
    xterm.reportsMouseAsSgr && 1006,
    modes.bracketedPasteMode && 2004,
  ];
  return [
    ...switchedOn.map((mode) => mode && `\x1b[?${mode}h`),
    !modes.wraparoundMode && '\x1b[?7l',
    xterm.cursorHidden && '\x1b[?25l',
    modes.insertMode && '\x1b[4h',
    xterm.drawsLines && '\x1b(0',
  ]
    .filter(Boolean)
    .join('');
}
