import { expect, test } from 'vitest';
import { judgeLine } from '../../src/policy/judge';
import { DEFAULT_ALLOW } from '../../src/policy/rules';
import { rulesForLine, rulesForProgram } from '../../src/policy/suggestion';

const RULES = { allow: DEFAULT_ALLOW, deny: [] };

test.each([
  ['npm test', ['npm test']],
  ['npm test -- --watch | tail -5', ['npm test']],
  ['cd app && npm run build', ['cd', 'npm run build']],
  ['python3 -m pytest -x tests', ['python3 -m pytest']],
  ['git commit -m "two words"', ['git commit']],
  ['npm testify', ['/^npm testify$/']],
  ['./build.sh --fast', [String.raw`/^\./build\.sh --fast$/`]],
])('%s is offered %j', async (line, rules) => {
  expect(await rulesForLine(line, 'posix', RULES)).toEqual(rules);
});

test.each([
  ['rm -r build', 'rm -r build ~'],
  ['python3', 'python3 -c pass'],
  ['sudo make install', 'sudo make install clean'],
  ['rm a.b', 'rm axb'],
  ['npm run build', 'npm run deploy'],
])('the rule for %s allows it, and not %s', async (line, other) => {
  const rules = { allow: await rulesForLine(line, 'posix', RULES), deny: [] };
  const decide = async (text) => (await judgeLine(text, 'posix', rules)).decision;
  expect([await decide(line), await decide(other)]).toEqual(['allow', 'ask']);
});

test.each(['make > log', 'rm $file', 'rm "a b"', 'CI=1 npm test', 'a; b; c; d', 'git log --output=x', '', '(ls)'])(
  'no rule is offered for %j, where none would be both narrow and enough',
  async (line) => {
    const suggested = await rulesForLine(line, 'posix', RULES);
    expect(suggested).toEqual([]);
  },
);

test('a program is offered a rule, unless the editor would ask all the same', async () => {
  expect(await rulesForProgram(['cargo', 'test', '-q'], RULES)).toEqual(['cargo test']);
  const ask = [{ pattern: '^cargo', flags: '', wholeLine: false, why: 'No.' }];
  expect(await rulesForProgram(['cargo', 'test', '-q'], { ...RULES, ask })).toEqual([]);
});
