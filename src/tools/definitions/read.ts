import * as z from 'zod';
import { findLines, type LineSource } from '../../terminal';
import { outputPattern } from '../../text/pattern';
import { cut, jsonBytes } from '../../text/budget';
import { RESULT_BYTES } from '../limits';
import { takeNotes } from '../result/notes';
import { id, maxBytes, notes } from './schemas';
import { defineTool } from '../tool';

const DEFAULT_LIMIT = 100;

/** Room for the heading, and for each line's number and punctuation. */
const FRAME_BYTES = { result: 250, line: 30 };

const line = z.object({
  number: z.int(),
  text: z.string(),
  nextColumn: z.int().optional().describe('The line was cut short: pass this as column to read on'),
});

const output = z.object({
  id,
  lines: z.array(line),
  totalLines: z.int(),
  matches: z.int().optional().describe('How many lines match the pattern'),
  nextOffset: z.int().optional().describe('The offset of what follows these lines'),
  droppedLines: z.int().optional(),
  notes,
});

export const read = defineTool({
  title: 'Read a transcript',
  description:
    'Read or search the numbered lines of all that a terminal has printed, even after it exited. Use it for omitted ' +
    'lines and to search logs. Does not wait, and leaves unread output unread.',
  input: z.strictObject({
    id,
    offset: z.int().optional().describe('From 0; negative: from the end. Default: the latest lines'),
    limit: z.int().min(1).optional().describe(`Default ${DEFAULT_LIMIT}`),
    pattern: z.string().min(1).optional().describe('Regex; filters before offset'),
    ignoreCase: z.boolean().optional(),
    column: z.int().min(0).optional().describe('Start each line here'),
    maxBytes,
  }),
  output,
  changes: 'nothing',

  async run(call, { offset, limit = DEFAULT_LIMIT, column = 0, maxBytes = RESULT_BYTES.default, ...input }) {
    const lines = call.registry.get(input.id).terminal.lines();
    const pattern = input.pattern === undefined ? undefined : outputPattern(input.pattern, input.ignoreCase);
    const matches = pattern && (await findLines(lines, pattern, call.signal));
    const { gap } = lines;
    const result: z.output<typeof output> = {
      id: input.id,
      lines: [],
      totalLines: lines.length,
      ...takeNotes(call, maxBytes),
    };
    if (matches) result.matches = matches.length;
    if (gap.end > 0) result.droppedLines = gap.end - gap.start;

    // The latest lines are gathered backwards, so that it is the oldest that do not fit.
    const count = matches?.length ?? lines.length;
    const step = offset === undefined ? -1 : 1;
    const kept = (position: number) => (matches ? position : lines.kept(position, step));
    let position = kept(offset === undefined ? count - 1 : offset < 0 ? Math.max(0, count + offset) : offset);
    let room = maxBytes - FRAME_BYTES.result - jsonBytes(result.notes?.join() ?? '');
    for (; position >= 0 && position < count && result.lines.length < limit; position = kept(position + step)) {
      const next = fit(lines, matches?.[position] ?? position, column, room - FRAME_BYTES.line);
      // A line that does not fit starts the next page, unless that would leave most of this one empty.
      if (next.nextColumn !== undefined && result.lines.length > 0 && room < maxBytes / 2) break;
      room -= jsonBytes(next.text) + FRAME_BYTES.line;
      result.lines.push(next);
    }
    if (step === -1) result.lines.reverse();
    else if (position < count) result.nextOffset = position;
    return result;
  },

  render({ id, lines, totalLines, matches, nextOffset, droppedLines, notes = [] }) {
    const heading = [
      `${id}: ${lines.length} of ${matches === undefined ? '' : `${matches} matches in `}${totalLines} lines`,
      ...(droppedLines ? [`${droppedLines} are past the retention limit`] : []),
      ...(nextOffset === undefined ? [] : [`more at offset ${nextOffset}`]),
    ];
    const numbered = lines.map(
      ({ number, text, nextColumn }) =>
        `${number}: ${text}${nextColumn === undefined ? '' : ` [more at column ${nextColumn}]`}`,
    );
    return [heading.join(', '), ...notes, ...numbered].join('\n');
  },
});

function fit(lines: LineSource, index: number, column: number, bytes: number): z.output<typeof line> {
  const whole = (lines.text(index) ?? '').slice(column);
  if (whole.length <= bytes && jsonBytes(whole) <= bytes) return { number: index + 1, text: whole };
  const text = cut(whole, bytes);
  return { number: index + 1, text, nextColumn: column + text.length };
}
