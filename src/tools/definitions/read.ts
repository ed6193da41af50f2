import * as z from 'zod';
import { findLines, type LineSource } from '../../terminal';
import { cut, jsonBytes } from '../../text/budget';
import { outputPattern } from '../../text/pattern';
import { RESULT_BYTES } from '../limits';
import { takeNotes } from '../result/notes';
import { defineTool } from '../tool';
import { id, maxBytes, notes } from './schemas';

const DEFAULT_LIMIT = 100;

/** More than fits a result of the default size. */
const MAX_CONTEXT = 1000;

/** Room for the heading, and for each line's number and punctuation. */
const FRAME_BYTES = { result: 250, line: 30, contextLine: 47 };

const line = z.object({
  number: z.int(),
  text: z.string(),
  nextColumn: z.int().optional().describe('The line was cut short: pass this as column to read on'),
  isContext: z.boolean().optional().describe('It is near a match, and is none itself'),
});
type Line = z.output<typeof line>;

const input = z.strictObject({
  id,
  fromLine: z.int().min(1).optional().describe('Line number to start at. Default: the latest lines'),
  offset: z.int().optional().describe('Or skip this many lines, or matches; negative: from the end'),
  limit: z.int().min(1).optional().describe(`Default ${DEFAULT_LIMIT}`),
  pattern: z.string().min(1).optional().describe('Regex'),
  ignoreCase: z.boolean().optional(),
  context: z.int().min(0).max(MAX_CONTEXT).optional().describe('Lines around each match'),
  column: z.int().min(0).optional().describe('Start each line here'),
  maxBytes,
});
type Input = z.output<typeof input>;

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
  input,
  output,
  changes: 'nothing',

  async run(call, input) {
    const { id, fromLine, offset, pattern, context, maxBytes = RESULT_BYTES.default } = input;
    if (fromLine !== undefined && offset !== undefined) {
      throw new Error('fromLine and offset both say where to start. Leave one of them out.');
    }
    if (context && pattern === undefined) {
      throw new Error('context needs a pattern. Give one, or use fromLine and limit.');
    }
    const lines = call.registry.get(id).terminal.lines();
    const matches =
      pattern === undefined ? undefined : await findLines(lines, outputPattern(pattern, input.ignoreCase), call.signal);
    const notes = takeNotes(call, maxBytes);
    const room = maxBytes - FRAME_BYTES.result - jsonBytes(notes.notes?.join() ?? '');
    const { gap } = lines;
    return {
      id,
      ...readPage(lines, matches, input, room),
      totalLines: lines.length,
      ...notes,
      ...(matches && { matches: matches.length }),
      ...(gap.end > 0 && { droppedLines: gap.end - gap.start }),
    };
  },

  render({ id, lines, totalLines, matches, nextOffset, droppedLines, notes = [] }) {
    const shown = lines.filter(({ isContext }) => !isContext).length;
    const heading = [`${id}: ${shown} of ${matches === undefined ? '' : `${matches} matches in `}${totalLines} lines`];
    if (droppedLines) heading.push(`${droppedLines} are past the retention limit`);
    if (nextOffset !== undefined) {
      heading.push(
        matches === undefined ? `more with fromLine ${nextOffset + 1}` : `more matches with offset ${nextOffset}`,
      );
    }
    const numbered = lines.flatMap(({ number, text, nextColumn, isContext }, at) => [
      ...(shown < lines.length && at > 0 && lines[at - 1]!.number !== number - 1 ? ['--'] : []),
      `${number}${isContext ? '-' : ':'} ${text}${nextColumn === undefined ? '' : ` [more at column ${nextColumn}]`}`,
    ]);
    return [heading.join(', '), ...notes, ...numbered].join('\n');
  },
});

/** A position counts matches if there is a pattern, and else lines. */
function readPage(
  lines: LineSource,
  matches: number[] | undefined,
  { fromLine, offset, limit = DEFAULT_LIMIT, column = 0, context = 0 }: Input,
  bytes: number,
): { lines: Line[]; nextOffset?: number } {
  const count = matches?.length ?? lines.length;
  let start = offset !== undefined && offset < 0 ? Math.max(0, count + offset) : offset;
  if (fromLine !== undefined) start = matches ? matches.filter((index) => index < fromLine - 1).length : fromLine - 1;
  // The latest lines are gathered backwards, so that it is the oldest that do not fit.
  const step = start === undefined ? -1 : 1;
  const kept = (position: number) => (matches ? position : lines.kept(position, step));
  const matching = new Set(context > 0 ? matches : []);

  const page = new Map<number, Line>();
  let room = bytes;
  let position = kept(start ?? count - 1);
  for (let taken = 0; position >= 0 && position < count && taken < limit; taken++, position = kept(position + step)) {
    const index = matches?.[position] ?? position;
    const next = fit(lines, index, column, room - FRAME_BYTES.line);
    const around = neighbours(lines, index, context).filter((near) => !page.has(near) && !matching.has(near));
    const sizes = around.map((near) => jsonBytes((lines.text(near) ?? '').slice(column)) + FRAME_BYTES.contextLine);
    const size = jsonBytes(next.text) + FRAME_BYTES.line;
    const fits = next.nextColumn === undefined && (around.length === 0 || sizes.reduce((a, b) => a + b, size) <= room);
    // What does not fit starts the next page, unless that would leave most of this one empty.
    if (!fits && taken > 0 && room < bytes / 2) break;
    page.set(index, next);
    room -= size;
    for (const [at, near] of around.entries()) {
      if (sizes[at]! > room) break;
      room -= sizes[at]!;
      page.set(near, { ...fit(lines, near, column, Infinity), isContext: true });
    }
  }
  const sorted = [...page.values()].sort((a, b) => a.number - b.number);
  return { lines: sorted, ...(step === 1 && position < count && { nextOffset: position }) };
}

/** The kept lines within `distance` of one, the nearest first. */
function neighbours(lines: LineSource, index: number, distance: number): number[] {
  return Array.from({ length: distance }, (_, away) => [index + away + 1, index - away - 1])
    .flat()
    .filter((near) => near >= 0 && near < lines.length && lines.kept(near, 1) === near);
}

function fit(lines: LineSource, index: number, column: number, bytes: number): Line {
  const whole = (lines.text(index) ?? '').slice(column);
  if (whole.length <= bytes && jsonBytes(whole) <= bytes) return { number: index + 1, text: whole };
  const text = cut(whole, bytes);
  return { number: index + 1, text, nextColumn: column + text.length };
}
