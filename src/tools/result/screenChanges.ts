/** A full screen as a model reads it: the rows that have changed since it last saw the screen, and the cursor. */
import type { Highlight, ScreenSnapshot } from '../../terminal';

/** Fewer rows than this that are alike, or have moved alike, are simply given. */
const LEAST_RUN = 3;

/** Changes that take more than this share of the whole screen's text are harder to read than the screen. */
const MOST_SHARE = 0.8;

export function describeScreen(now: ScreenSnapshot, before: ScreenSnapshot | undefined): string {
  const { cursor, size } = now;
  const place = cursor.visible ? `cursor at row ${cursor.row} col ${cursor.col}` : 'no cursor';
  const whole = ['[screen]', ...foldRepeats(now.text.split('\n').map(trimFrame)), ...renderHighlights(now.highlights)];
  const wholeText = [...whole, ...(cursor.visible ? [`[${place}]`] : [])].join('\n');
  if (before?.size.cols !== size.cols || before.size.rows !== size.rows) return wholeText;

  const changes = changedRows(rowsOf(now), rowsOf(before));
  const same = (a: Highlight, b: Highlight) => a.row === b.row && a.col === b.col && a.text === b.text;
  const fresh = now.highlights.filter((highlight) => !before.highlights.some((old) => same(old, highlight)));
  const gone =
    fresh.length === 0 ? before.highlights.filter((old) => !now.highlights.some((kept) => same(old, kept))) : [];
  const text = [
    changes.length > 0 ? `[changed rows only; ${place}]` : `[screen text unchanged; ${place}]`,
    ...changes,
    ...renderHighlights(fresh),
    ...renderHighlights(gone, 'no longer highlighted'),
  ].join('\n');
  return text.length < wholeText.length * MOST_SHARE || changes.length <= LEAST_RUN ? text : wholeText;
}

export function renderHighlights(highlights: Highlight[], label = 'highlighted'): string[] {
  const listed = highlights.map(({ row, text }) => `row ${row} ${JSON.stringify(text)}`);
  return listed.length > 0 ? [`[${label}] ${listed.join(', ')}`] : [];
}

function rowsOf({ text, size }: ScreenSnapshot): string[] {
  const rows = text.split('\n');
  return Array.from({ length: size.rows }, (_, row) => rows[row] ?? '');
}

function changedRows(now: string[], before: string[]): string[] {
  const changes = [];
  for (let row = 0; row < now.length; row++) {
    if (now[row] === before[row]) continue;
    const { length, by } = longestMove(now, before, row);
    let blank = 0;
    while (now[row + blank] === '') blank++;
    const range = (count: number, from = row) => `rows ${from + 1}-${from + count}`;
    if (blank >= Math.max(LEAST_RUN, length)) {
      changes.push(`[${range(blank)} are empty]`);
      row += blank - 1;
    } else if (length >= LEAST_RUN) {
      changes.push(`[${range(length)} show what ${range(length, row + by)} did]`);
      row += length - 1;
    } else changes.push(`${row + 1}| ${trimFrame(now[row]!)}`.trimEnd());
  }
  return changes;
}

/** The longest run of rows from `row` on that was on the screen before, `by` rows further down. */
function longestMove(now: string[], before: string[], row: number): { length: number; by: number } {
  let best = { length: 0, by: 0 };
  for (const from of before.keys()) {
    let length = 0;
    while (row + length < now.length && now[row + length] === before[from + length]) length++;
    if (length > best.length) best = { length, by: from - row };
  }
  return best;
}

/** A row without the padding before its right border, and with each long rule shortened. */
function trimFrame(row: string): string {
  return row.replace(/ {3,}(?=[│║┃]$)/, ' ').replace(/([─═━])\1{7,}/g, '$1$1$1');
}

/** Rows that repeat the one above, such as vim's `~`, are counted. */
function foldRepeats(rows: string[]): string[] {
  const folded = [];
  for (let row = 0, end; row < rows.length; row = end) {
    for (end = row + 1; rows[end] === rows[row];) end++;
    const notice = `[the same down to row ${end}]`;
    const repeats = rows.slice(row + 1, end);
    folded.push(rows[row]!, ...(repeats.join('\n').length > notice.length ? [notice] : repeats));
  }
  return folded;
}
