import { expect, test } from 'vitest';
import { judgeLine, judgeProgram } from '../../src/policy/judge';

const rules = (pattern, more, allow = ['git', 'echo', 'curl']) => ({
  allow,
  deny: ['touch'],
  ask: [{ pattern, flags: '', wholeLine: false, why: 'The editor says so.', ...more }],
});
const ASKS = { decision: 'ask', why: 'The editor says so.' };

test.each(['git push', 'echo a && git push -f', '"git"  push', "bash -c 'git push'"])('%s asks', async (line) => {
  expect(await judgeLine(line, 'posix', rules(String.raw`^git push\b`))).toEqual(ASKS);
});

test('other commands still run, a denied one is still denied, and a program is covered too', async () => {
  expect((await judgeLine('echo git push', 'posix', rules('^git push'))).decision).toBe('allow');
  expect((await judgeLine('touch x', 'posix', rules(''))).decision).toBe('deny');
  expect(await judgeProgram(['git', 'push'], rules('^git push'))).toEqual(ASKS);
});

test("a pattern has JavaScript's syntax, and sees quotes, or the whole line if it asks to", async () => {
  expect(await judgeLine('echo "a"', 'posix', rules(String.raw`(?<=echo )(["'])a\1`))).toEqual(ASKS);
  expect((await judgeLine('echo a | git am', 'posix', rules('a . git'))).decision).toBe('allow');
  expect(await judgeLine('echo a | git am', 'posix', rules('a . git', { wholeLine: true }))).toEqual(ASKS);
});

test('in PowerShell, case is ignored', async () => {
  expect(await judgeLine('GIT push', 'powershell', rules('^git push'))).toEqual(ASKS);
});

test('a built-in entry gives way only to an allow rule that names its program', async () => {
  const judge = (allow) => judgeLine('curl x', 'posix', rules('^curl', { unlessNamed: 'curl' }, allow));
  for (const rule of ['curl', 'curl x', '/^curl x$/']) expect((await judge([rule])).decision).toBe('allow');
  expect(await judge(['/.*/'])).toEqual(ASKS);
});

test('a pattern that would backtrack for ever asks', async () => {
  expect(await judgeLine(`echo ${'a'.repeat(80)}b`, 'posix', rules('(a+)+$'))).toEqual(ASKS);
});
