import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { readConfig } from '../../src/cli/config';
import { scratchFolder } from '../support/scratch.mjs';

const rule = z.string().refine((text) => text !== '', 'The rule is empty. Remove it.');
const SCHEMA = z.strictObject({ deny: z.array(rule) });
const TEXT = '// rules\n{\n  "deny": ["rm", /* two */ "café",],\n}\n';

function read(content) {
  const path = join(scratchFolder(), 'config.json');
  writeFileSync(path, content);
  return readConfig(path, SCHEMA);
}

const utf16 = (text) => Buffer.from(text, 'utf16le');

test.each([
  ['UTF-8', TEXT],
  ['UTF-8 with a mark', `\ufeff${TEXT}`],
  ['UTF-16 LE', utf16(TEXT)],
  ['UTF-16 LE with a mark', utf16(`\ufeff${TEXT}`)],
  ['UTF-16 BE', utf16(TEXT).swap16()],
  ['UTF-16 BE with a mark', utf16(`\ufeff${TEXT}`).swap16()],
  ['CRLF', TEXT.replaceAll('\n', '\r\n')],
  ['CR', TEXT.replaceAll('\n', '\r')],
])('reads comments and trailing commas in %s', (_, content) => {
  expect(read(content)).toEqual({ deny: ['rm', 'café'] });
});

test.each([
  ['an empty file', '// nothing', '1:1: The file is empty'],
  ['a legacy code page', Buffer.from(TEXT, 'latin1'), '3:32: This is not valid UTF-8'],
  ['UTF-16 that is cut short', utf16('{\n}').subarray(0, 5), '2:1: This is not valid'],
  ['UTF-32', Buffer.from('{\0\0\0}\0\0\0'), '1:2: This is not valid'],
  ['curly quotes', '{\r\n  “deny”: []}', '2:3: This is a curly quote'],
  ['single quotes', "{\r'deny': []}", '2:1: This is a single quote'],
  ['a no-break space', '{"deny":\u00a0[]}', '1:9: There is an invisible character (U+00A0)'],
  ['a Markdown fence', '```json\n{}\n```', '1:1: This is a Markdown fence'],
  ['a bare key', '{deny: []}', '1:2: deny is not JSON'],
  ['a missing comma', '{"deny": ["a" "b"]}', '1:15: A comma is missing'],
  ['a lone backslash', '{"deny": ["/\\s/"]}', '1:11: This string has an unknown escape'],
  ['a duplicate key', '{"deny": ["a"],\n"deny": []}', '2:1: The key "deny" is also at 1:2'],
  ['an unknown key', '{"deny": [], "Deny": []}', '1:14: The key "Deny" is unknown. Remove it, or use one of: deny.'],
  ['a missing key', '\n{}', '2:1: deny is missing'],
  ['a wrong type', '{"deny": "rm"}', '1:10: deny is text in double quotes. Write a list'],
  ['a list at the top', '["rm"]', '1:1: The top level is a list'],
  ['a failed refinement', '\ufeff{"deny": ["a", ""]}', '1:16: deny[1]: The rule is empty. Remove it.'],
])('names the place and cause of %s', (_, content, message) => {
  expect(() => read(content)).toThrow(`config.json:${message}`);
});

test('reports several problems in the order of the file', () => {
  expect(() => read('{"x": 1, "deny": [2]}')).toThrow(/:1:2: .*\n.*:1:19: /);
});

test('names a path that is missing or a folder', () => {
  const folder = scratchFolder();
  expect(() => readConfig(join(folder, 'none.json'), SCHEMA)).toThrow('none.json: There is no such file');
  expect(() => readConfig(folder, SCHEMA)).toThrow('This is a folder');
});
