/** A long output as a model reads it: its errors with their line numbers, and only as much else as is likely to matter. */
import { findLines, type LineRange, type LineSource } from '../../terminal';
import { cut } from '../../text/budget';
import type { WaitResult } from '../definitions/schemas';
import { isErrorLine } from './errorLines';
import { describeOmission } from './wording';

/** The share of a result's budget that each part may take, and the most lines of head and of tail. */
const SHARES = {
  /** What went wrong is in the errors and at the end. */
  failed: { head: 0.02, errors: 0.4, tail: 0.15, lines: 20 },
  /** Only how far it has got matters. */
  running: { head: 0, errors: 0.4, tail: 0.04, lines: 5 },
  /** The output itself may be what was wanted. */
  other: { head: 0.25, errors: 0.25, tail: 0.4, lines: Infinity },
};

/** Progress of less than this share of the budget is shown whole. */
const SHORT_PROGRESS = 0.25;

/** More lines than this are searched only after a failure, so that a flood costs nothing to report. */
const MAX_LINES_UNLESS_FAILED = 100_000;

/** Indented lines after an error quote the source or give the stack. */
const DETAIL = { pattern: /^\s+\S|^\s*\d+ \|/, lines: 5 };

const MAX_LINE_BYTES = 500;

/** Room for a line's number. */
const LINE_FRAME_BYTES = 8;

/** `brief` treats any output as progress, as that of a program which was stopped is. */
export type Detail = 'usual' | 'brief';

/** Undefined where the result's own `output` is the better text. `range` holds the lines that it stands for. */
export async function digest(
  result: WaitResult,
  lines: LineSource,
  range: LineRange,
  { maxBytes, detail }: { maxBytes: number; detail: Detail },
  signal: AbortSignal,
): Promise<string | undefined> {
  const { state, reason, exitCode, omitted, output } = result;
  const failed = detail === 'usual' && Boolean(exitCode || result.signal);
  const isProgress = detail === 'brief' || (state === 'running' && (reason === 'timeout' || omitted !== undefined));
  if (isProgress ? output.length < maxBytes * SHORT_PROGRESS : !omitted) return undefined;

  const searched = failed ? range : { ...range, start: Math.max(range.start, range.end - MAX_LINES_UNLESS_FAILED) };
  if (!failed && !isProgress && searched.start > range.start) return undefined;
  const errors = await findLines(lines, { test: isErrorLine }, signal, searched).catch(() => []);
  if (errors.length === 0 && !isProgress) return undefined;

  const shares = SHARES[isProgress ? 'running' : failed ? 'failed' : 'other'];
  const text = (index: number) => shorten(lines.text(index) ?? '');
  const headEnd = takeLines(
    lines,
    range.start,
    Math.min(range.end, range.start + shares.lines),
    1,
    maxBytes * shares.head,
  );
  const beforeTail = takeLines(
    lines,
    range.end - 1,
    Math.max(headEnd, range.end - shares.lines) - 1,
    -1,
    maxBytes * shares.tail,
  );
  const tailStart = Math.min(range.end - 1, beforeTail + 1);
  const hidden = errors.filter((index) => index >= headEnd && index < tailStart);
  // Errors that are in sight anyway are no reason to show less of a result that was wanted for itself.
  if (hidden.length === 0 && shares === SHARES.other) return undefined;
  const { shown, left } = liftErrors(lines, hidden, tailStart, maxBytes * shares.errors);

  const parts = span(range.start, headEnd).map(text);
  const gap = { start: headEnd, end: tailStart };
  if (gap.end > gap.start) parts.push(describeOmission(gap));
  if (shown.length > 0) parts.push('[errors among them]', ...shown.map((index) => `${index + 1}: ${text(index)}`));
  if (left.length > 0) parts.push(`[${left.length} more error lines, the first at line ${left[0]! + 1}]`);
  if (shown.length > 0) parts.push('[last lines]');
  const digested = [...parts, ...span(tailStart, range.end).map(text)].join('\n');
  return omitted || digested.length < output.length ? digested : undefined;
}

/** The first errors that fit, each once, with the lines that explain them. Later errors often follow from the first. */
function liftErrors(
  lines: LineSource,
  errors: number[],
  end: number,
  bytes: number,
): { shown: number[]; left: number[] } {
  const shown = new Set<number>();
  const seen = new Set<string>();
  const left = [];
  for (const error of errors) {
    if (shown.has(error)) continue;
    const group = [error];
    const next = () => group.at(-1)! + 1;
    while (bytes > 0 && group.length <= DETAIL.lines && next() < end && DETAIL.pattern.test(lines.text(next()) ?? '')) {
      group.push(next());
    }
    const line = bytes > 0 ? (lines.text(error) ?? '') : '';
    if (bytes > 0 && !seen.has(line)) {
      bytes -= group.reduce((sum, index) => sum + sizeOf(lines, index) + LINE_FRAME_BYTES, 0);
    }
    if (bytes <= 0 || seen.has(line)) left.push(error);
    else for (const index of group) shown.add(index);
    seen.add(line);
  }
  return { shown: [...shown], left };
}

/** Walks from one line towards another while the lines fit, and returns the first that was not taken. */
function takeLines(lines: LineSource, from: number, to: number, step: 1 | -1, bytes: number): number {
  let index = from;
  while (index !== to && lines.kept(index, step) === index && (bytes -= sizeOf(lines, index)) >= 0) index += step;
  return index;
}

function sizeOf(lines: LineSource, index: number): number {
  return Buffer.byteLength(shorten(lines.text(index) ?? '')) + 1;
}

function shorten(line: string): string {
  const start = line.length * 3 <= MAX_LINE_BYTES ? line : cut(line, MAX_LINE_BYTES);
  return start === line ? line : `${start} [${line.length - start.length} more characters]`;
}

function span(start: number, end: number): number[] {
  return Array.from({ length: Math.max(0, end - start) }, (_, offset) => start + offset);
}
