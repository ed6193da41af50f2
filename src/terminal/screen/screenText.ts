import type { IBufferLine } from '@xterm/headless';
import { cut, jsonBytes } from '../../text/budget';
import { withoutTabs } from './tabs';
import type { Xterm } from './xterm';

/** Text that stands out from what is around it. Row and column count from 1. */
export interface Highlight {
  row: number;
  col: number;
  text: string;
}

export function screenRows(xterm: Xterm): IBufferLine[] {
  const buffer = xterm.buffer.active;
  return Array.from({ length: xterm.rows }, (_, row) => buffer.getLine(buffer.baseY + row)!);
}

/** The screen's text without the blanks at the ends of rows and at the bottom. */
export function screenText(xterm: Xterm): string {
  return screenRows(xterm)
    .map((row) => withoutTabs(row.translateToString(true, 0, xterm.cols)).trimEnd())
    .join('\n')
    .trimEnd();
}

export function fitScreen(text: string, bytes: number): string {
  const notice = '\n[screen cut: raise maxBytes]';
  return jsonBytes(text) <= bytes ? text : cut(text, bytes - jsonBytes(notice)) + notice;
}
