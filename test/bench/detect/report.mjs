import { median } from '../median.mjs';

const TARGETS = { provenMs: 50, screenShare: 0.9, screenMs: 400 };

/** The Markdown for `rows` of `{ situation, probe, screen }`, and whether every target is met. */
export function report(rows, missing) {
  const prompts = rows.filter(({ situation }) => situation.is !== 'busy');
  const busy = rows.filter(({ situation }) => situation.is === 'busy');
  const right = (some, mode) => some.map((row) => row[mode]).filter((outcome) => outcome.right);

  const found = right(prompts, 'probe');
  const claimed = busy.filter(({ probe }) => !probe.right && probe.state !== 'broken' && !probe.inferred);
  const guessed = busy.filter(({ probe }) => !probe.right && probe.inferred);
  const proven = found.filter(({ inferred }) => !inferred);
  const screenRight = right(rows, 'screen').length;
  const screenFound = right(prompts, 'screen');
  const share = screenRight / rows.length;
  const broken = rows.filter(({ probe, screen }) => probe.state === 'broken' || screen.state === 'broken');

  const timed = (label, outcomes, limit) => {
    const delay = median(outcomes.map((outcome) => outcome.delay));
    const figure = outcomes.length > 0 ? `${Math.round(delay)} ms over ${outcomes.length}` : 'none';
    return limit ? [label, figure, `under ${limit} ms`, !(delay >= limit)] : [label, figure];
  };
  const measures = [
    ['Probe on: prompts found', `${found.length} of ${prompts.length}`, 'all', found.length === prompts.length],
    ['Probe on: busy called waiting, not `inferred`', `${claimed.length} of ${busy.length}`, '0', claimed.length === 0],
    ['Probe on: busy called waiting, `inferred`', `${guessed.length} of ${busy.length}`],
    timed('Probe on: median delay with proof', proven, TARGETS.provenMs),
    timed('Probe on: median delay of all prompts', found),
    [
      'Probe off: right',
      `${screenRight} of ${rows.length} (${(share * 100).toFixed(1)}%)`,
      `at least ${TARGETS.screenShare * 100}%`,
      share >= TARGETS.screenShare,
    ],
    timed('Probe off: median delay', screenFound, TARGETS.screenMs),
  ];

  const parts = [
    table(
      ['Situation', 'Truth', 'Probe on', 'Probe off'],
      rows.map(({ situation, probe, screen }) => [situation.name, situation.is, cell(probe), cell(screen)]),
    ),
    table(
      ['Measure', 'Result', 'Target'],
      measures.map(([label, figure, target, met]) => [
        label,
        figure,
        target ? `${target}: ${met ? 'met' : '**missed**'}` : '',
      ]),
    ),
  ];
  if (missing.length > 0) parts.push(`Not installed, so their situations were left out: ${missing.join(', ')}.`);
  if (broken.length > 0) {
    parts.push(`Could not be set up: ${broken.map(({ situation }) => situation.name).join('; ')}.`);
  }
  return { text: parts.join('\n\n'), passed: broken.length === 0 && measures.every(([, , , met]) => met !== false) };
}

function cell({ right, state, inferred, delay }) {
  const facts = [state, inferred && 'inferred', delay !== undefined && `${Math.round(delay)} ms`];
  return (right ? '' : '**miss**: ') + facts.filter(Boolean).join(', ');
}

/** Padded as Prettier would, so that it can be pasted into the docs. */
function table(head, rows) {
  const cells = [head, ...rows].map((row) => row.map((text) => text.replaceAll('|', '\\|')));
  const widths = head.map((_, column) => Math.max(...cells.map((row) => row[column].length)));
  const rule = widths.map((width) => '-'.repeat(width));
  const line = (row) => `| ${row.map((text, column) => text.padEnd(widths[column])).join(' | ')} |`;
  return cells.toSpliced(1, 0, rule).map(line).join('\n');
}
