import { setImmediate } from 'node:timers/promises';
import type { Pattern } from '../../text/pattern';
import type { LineSource } from '../screen/lines';
import type { LineRange } from '../screen/transcript';

/** A search gives other terminals a turn this often. */
const SLICE_MS = 10;

/** The indexes of the lines that match, in order. Lines that are dropped meanwhile are passed over. */
export async function findLines(
  lines: LineSource,
  pattern: Pattern,
  signal: AbortSignal,
  { start, end }: LineRange = { start: 0, end: lines.length },
): Promise<number[]> {
  const found: number[] = [];
  let sliceEnd = performance.now() + SLICE_MS;
  for (let index = lines.kept(start, 1); index < end; index = lines.kept(index + 1, 1)) {
    const text = lines.text(index) ?? '';
    if (pattern.test(text)) found.push(index);
    // Reading the clock costs as much as testing a short line.
    if ((index % 64 === 0 || text.length > 256) && performance.now() > sliceEnd) {
      await setImmediate();
      if (signal.aborted) throw new Error('The search was cancelled.');
      sliceEnd = performance.now() + SLICE_MS;
    }
  }
  return found;
}
