import fc from 'fast-check';
import { expect, test } from 'vitest';
import { windowsCommand } from '../../src/backends/process/windowsCommandLine';
import { isWindowsProgram, windowsCandidates } from '../../src/backends/process/windowsLookup';

const programs = (name, env) => windowsCandidates(name, env, 'C:\\work').filter(isWindowsProgram);
const awkwardArguments = fc.array(fc.string({ unit: fc.constantFrom(...'a é\t"\\&|<>^%!(),;=') }));

/** The C runtime's splitting, as Microsoft documents it. */
function split(line) {
  const args = [];
  let current;
  let quoted = false;
  for (let at = 0; at < line.length;) {
    const [token, slashes] = /^(\\*)"|^[^]/.exec(line.slice(at));
    at += token.length;
    if (slashes !== undefined) {
      current = (current ?? '') + '\\'.repeat(slashes.length >> 1);
      if (slashes.length % 2 === 1) current += '"';
      else if (quoted && line[at] === '"') current += line[at++];
      else quoted = !quoted;
    } else if (quoted || !' \t'.includes(token)) {
      current = (current ?? '') + token;
    } else if (current !== undefined) {
      args.push(current);
      current = undefined;
    }
  }
  return current === undefined ? args : [...args, current];
}

test('a name is tried with each runnable extension in each folder, whatever the case of the variables', () => {
  expect(programs('npm', { Path: 'C:\\a;;"C:\\b;c"', PathExt: '.EXE;.JS;.CMD' })).toEqual([
    'C:\\a\\npm.exe',
    'C:\\a\\npm.cmd',
    'C:\\b;c\\npm.exe',
    'C:\\b;c\\npm.cmd',
  ]);
});

test('a name with its extension is tried as it is first, on the PATH that was set last', () => {
  expect(programs('git.EXE', { Path: 'C:\\old', PATH: 'C:\\new' })[0]).toBe('C:\\new\\git.EXE');
});

test('the current directory is searched only for a path', () => {
  expect(programs('git', {})).toEqual([]);
  expect(programs('./build', { PATH: 'C:\\a' })).toContain('C:\\work\\build.cmd');
});

test("a program's arguments survive the C runtime's splitting", () => {
  const property = fc.property(awkwardArguments, (args) => {
    expect(split(windowsCommand({ file: 'C:\\a.exe', args }).argumentLine)).toEqual(args);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('a batch file runs through cmd.exe', () => {
  expect(windowsCommand({ file: 'C:\\Program Files\\npm.CMD', args: ['run', 'a & b', '%PATH%'] })).toEqual({
    file: expect.stringMatching(/\\System32\\cmd\.exe$/),
    argumentLine: '/d /e:on /v:off /s /c ""C:\\Program Files\\npm.CMD" run "a & b" "%%cd:~,%PATH%%cd:~,%""',
  });
});

test("a batch file's arguments leave cmd.exe nothing to act on, and reach the program behind it", () => {
  const property = fc.property(awkwardArguments, (args) => {
    const [, line] = /\/c "(.*)"$/.exec(windowsCommand({ file: 'C:\\a.cmd', args }).argumentLine);
    expect(line.replaceAll('%%cd:~,%', '')).not.toContain('%');
    const expanded = line.replaceAll('%cd:~,%', '');
    expect(expanded.replace(/"[^"]*"/g, '')).not.toMatch(/["&|<>^()%]/);
    expect(split(expanded).slice(1)).toEqual(args);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('what cmd.exe would cut short is refused', () => {
  expect(() => windowsCommand({ file: 'C:\\a.bat', args: ['a\nb'] })).toThrow('line break');
  expect(() => windowsCommand({ file: 'C:\\a.bat', args: ['a'.repeat(9000)] })).toThrow('allows 8191');
});

test('a command line for cmd.exe itself is passed as written', () => {
  const { argumentLine } = windowsCommand({ file: 'C:\\Windows\\cmd.exe', args: ['/d', '/c', 'echo "a b" & dir'] });
  expect(argumentLine).toBe('/d /s /c "echo "a b" & dir"');
});
