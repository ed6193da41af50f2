import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { findProgram, resolveLaunch } from '../../src/backends/process/launch';
import { scratchFolder } from '../support/scratch.mjs';

function folderWith(files) {
  const folder = scratchFolder();
  for (const [name, mode] of Object.entries(files)) {
    mkdirSync(join(folder, name, '..'), { recursive: true });
    writeFileSync(join(folder, name), '#!/bin/sh\n', { mode });
  }
  return folder;
}

const resolving = (launch) => () => resolveLaunch({ file: 'sh', args: [], cwd: '/', env: {}, ...launch });

describe.skipIf(process.platform === 'win32')('resolving a launch', () => {
  test("takes the first runnable file on the launch's own PATH", () => {
    const cwd = folderWith({ 'a/tool/x': 0o755, 'b/tool': 0o644, 'é c/tool': 0o755, 'd/tool': 0o755 });
    const launch = { file: 'tool', args: ['x'], cwd, env: { PATH: `${cwd}/none:a:b:${cwd}/é c:d` } };
    expect(resolveLaunch(launch)).toEqual({ ...launch, file: join(cwd, 'é c/tool') });
    expect(findProgram('sh', launch.env, cwd)).toBeUndefined();
  });

  test('starts a relative path from the directory, and does not look there for a bare name', () => {
    const cwd = folderWith({ tool: 0o755 });
    expect(findProgram('./tool', { PATH: '/bin' }, cwd)).toBe(join(cwd, 'tool'));
    expect(findProgram('tool', { PATH: '/bin' }, cwd)).toBeUndefined();
  });

  test("looks in the system's folders when there is no PATH", () => {
    expect(findProgram('sh', {}, '/')).toMatch(/\/bin\/sh$/);
  });

  test('names what is wrong with the program', () => {
    const cwd = folderWith({ 'bin/plain': 0o644 });
    expect(resolving({ file: 'nonesuch' })).toThrow('"nonesuch" was not found on PATH');
    expect(resolving({ file: './nonesuch', cwd })).toThrow(`${cwd}/nonesuch does not exist`);
    expect(resolving({ file: 'plain', env: { PATH: `${cwd}/bin` } })).toThrow(/plain is not executable.*chmod/);
    expect(resolving({ file: './bin', cwd })).toThrow('is a directory');
    expect(resolving({ file: '' })).toThrow('is empty');
  });

  test('names what is wrong with the directory', () => {
    const folder = folderWith({ file: 0o644 });
    expect(resolving({ cwd: join(folder, 'none') })).toThrow('none does not exist');
    expect(resolving({ cwd: join(folder, 'file') })).toThrow('file is not a directory');
  });

  test('refuses text that the system would cut short or misread', () => {
    expect(resolving({ args: ['a', 'b\0c'] })).toThrow('Argument 2 holds a NUL');
    expect(resolving({ env: { KEY: 'a\0' } })).toThrow('"KEY" holds a NUL');
    expect(resolving({ env: { 'A=B': 'c' } })).toThrow('"A=B" has an invalid name');
  });
});
