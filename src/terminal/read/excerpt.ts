import type { Lines } from '../screen/lines';
import { cut, jsonBytes } from '../../text/budget';
import type { LineRange } from '../screen/transcript';
import type { ReadCursor } from './readCursor';

export interface Excerpt {
  text: string;
  /** The lines that were left out or cut short. */
  omitted?: LineRange;
}

/** Words the line that stands for the lines left out, in at most 80 bytes. */
export type DescribeOmission = (lines: LineRange) => string;

/** A run's outcome and last error are at its end, so the tail gets more room than the head. */
const HEAD_SHARE = 0.35;

/** Room for the line that says what was left out. */
const NOTICE_BYTES = 80;

/** The unread text before line `end`: all of it if it takes at most `maxBytes`, and else its head and tail. */
export function excerpt(
  cursor: ReadCursor,
  lines: Lines,
  end: number,
  maxBytes: number,
  describeOmission: DescribeOmission,
): Excerpt {
  const { gap } = lines;
  const crossesGap = gap.end > cursor.next;

  /** Takes whole lines, and part of the next if none fits. `stop` is the first line that was not taken whole. */
  const gather = (from: number, to: number, step: 1 | -1, bytes: number) => {
    const parts: string[] = [];
    const room = bytes;
    let stop = from;
    for (; stop !== to && lines.kept(stop, step) === stop; stop += step) {
      const text = cursor.newText(lines, stop) ?? '';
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

  if (end <= cursor.next) return { text: '' };
  const whole = crossesGap ? undefined : gather(cursor.next, end, 1, maxBytes);
  if (whole?.stop === end) return { text: whole.text };

  const room = Math.max(0, maxBytes - NOTICE_BYTES);
  const head = gather(cursor.next, end, 1, Math.floor(room * HEAD_SHARE));
  const tail = gather(end - 1, head.stop - 1, -1, room - jsonBytes(head.text));
  const omitted = { start: head.stop, end: Math.max(tail.stop, head.stop) + 1 };
  return { text: `${head.text}${describeOmission(omitted)}\n${tail.text}`, omitted };
}
