import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { expect } from 'vitest';
import { judgeLine } from '../../src/policy/judge';
import { scan } from '../../src/policy/scanner';
import { testWith } from '../support/programs.mjs';
import { POWERSHELL_ENV } from '../support/shells.mjs';

const SEED = Number(process.env.FUZZ_SEED ?? 1);
const RUNS = Number(process.env.FUZZ_RUNS ?? 10_000);

const PIECES = [
  ...[' ', ' ', ' ', 'good ', ' evil ', 'evil', 'x', '\n', '\r', '; ', ' && ', ' || ', ' | ', '&', '& ', '. ', '#'],
  ...["'", "'", '"', '"', '‘', '“', '\\', '`', '`\n', '$', '$x', '$x=', '$null', '$(', '@(', '@{', '${', '(', ')'],
  ...['{', '}', '[', ']', '*', '<', '>', '2>&1', '>$null', '<#', '#>', "@'\n", "\n'@", '@"\n', '\n"@', '--%', '-'],
  ...['-a:', '–', '@', '%', '?', '.', '..', ':', '!', '=', ',', '+', '1', 'if ', 'return ', "#'\nevil #'"],
];
const generated = fc
  .tuple(fc.constantFrom('good ', 'good ', 'good ', ''), fc.array(fc.constantFrom(...PIECES), { maxLength: 7 }))
  .map(([start, pieces]) => start + pieces.join(''));

/** Lines that the scanner once read differently, and ordinary ones. */
const KNOWN = [
  "good ]#'\nevil #'",
  'good -x2>&1',
  'good .$null',
  '` evil',
  '$x= evil',
  'good ."-c"',
  'good -a:-b:--c',
  "good 'a b' -c:d 2>&1 | good >$null",
];

const PLAIN_NODES =
  /^(?:ScriptBlock|NamedBlock|Pipeline(?:Chain)?|Command(?:Parameter)?|(?:String)?ConstantExpression|MergingRedirection|VariableExpression)Ast$/;

testWith('pwsh')("the verdicts agree with PowerShell's own parser", async () => {
  const lines = [...new Set([...KNOWN, ...fc.sample(generated, { seed: SEED, numRuns: RUNS })])];
  const script = fileURLToPath(new URL('parse.ps1', import.meta.url));
  const input = JSON.stringify(lines).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16)}`);
  const env = { ...process.env, ...POWERSHELL_ENV };
  const readings = JSON.parse(
    execFileSync('pwsh', ['-NoProfile', '-File', script], { input, env, maxBuffer: 1 << 30 }),
  );
  expect(readings).toHaveLength(lines.length);

  const counts = { allowed: 0, denied: 0 };
  const wrong = [];
  for (const [index, reading] of readings.entries()) {
    // PowerShell runs nothing of a line that it rejects.
    if (!reading) continue;
    const line = lines[index];
    const { decision } = await judgeLine(line, 'powershell', { allow: ['good'], deny: ['evil'] });
    if (reading.commands.some(([name]) => name === 'evil')) {
      counts.denied++;
      if (decision !== 'deny') wrong.push({ line, decision });
    } else if (decision === 'allow') {
      counts.allowed++;
      const ours = scan({ text: line, dialect: 'powershell' }).commands.map(({ words }) =>
        words.map(({ text }) => text),
      );
      const same = JSON.stringify(ours) === JSON.stringify(reading.commands);
      if (!same || !reading.kinds.every((kind) => PLAIN_NODES.test(kind))) wrong.push({ line, ...reading });
    }
  }
  expect(wrong.map((finding) => JSON.stringify(finding))).toEqual([]);
  expect(Math.min(counts.allowed, counts.denied)).toBeGreaterThan(50);
});
