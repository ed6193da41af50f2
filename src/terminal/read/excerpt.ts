import type { Lines } from '../screen/lines';
import { cut, jsonBytes } from '../../text/budget';
import type { LineRange } from '../screen/transcript';
import type { ReadCursor } from './readCursor';

export interface Excerpt {
  text: string;
  /** The lines that were left out or cut short. */
  omitted?: LineRange;
}

/** A run's verdict and last error are at its end, so the tail gets more room than the head. */
const HEAD_SHARE = 0.35;

/** Room for the line that says what was left out. */
const NOTICE_BYTES = 80;

/** The unread text before line `end`: all of it if it weighs at most `maxBytes`, and else its head and tail. */
export function excerpt(unread: ReadCursor, lines: Lines, end: number, maxBytes: number): Excerpt {
  const { gap } = lines.transcript;
  const crossesGap = gap.end > unread.next;

  /** Takes whole lines, and part of the next if none fits. `stop` is the first line that was not taken whole. */
  const gather = (from: number, to: number, step: 1 | -1, bytes: number) => {
    const parts: string[] = [];
    const room = bytes;
    let stop = from;
    for (; stop !== to && lines.kept(stop, step) === stop; stop += step) {
      const text = unread.newText(lines, stop) ?? '';
      const weight = text.length > bytes ? Infinity : jsonBytes(text);
      if (weight > bytes) {
        if (bytes > room / 2) parts.push(cut(text, bytes - 2, step === 1 ? 'start' : 'end') + (step === 1 ? '\n' : ''));
        break;
      }
      bytes -= weight;
      parts.push(text);
    }
    return { text: (step === 1 ? parts : parts.reverse()).join(''), stop };
  };

  if (end <= unread.next) return { text: '' };
  const whole = crossesGap ? undefined : gather(unread.next, end, 1, maxBytes);
  if (whole?.stop === end) return { text: whole.text };

  const room = Math.max(0, maxBytes - NOTICE_BYTES);
  const head = gather(unread.next, end, 1, Math.floor(room * HEAD_SHARE));
  const tail = gather(end - 1, head.stop - 1, -1, room - jsonBytes(head.text));
  const omitted = { start: head.stop, end: Math.max(tail.stop, head.stop) + 1 };
  const which =
    omitted.end - omitted.start === 1 ? `part of line ${omitted.end}` : `lines ${omitted.start + 1}-${omitted.end}`;
  return { text: `${head.text}[${which} omitted: pty_read offset ${omitted.start}]\n${tail.text}`, omitted };
}
