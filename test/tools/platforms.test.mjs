/** What is decided differently on macOS and Windows, as far as it can be run on any Unix. */
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { standaloneSettings } from '../../src/cli/options';
import { defaultShell, shellAt } from '../../src/tools/launch/defaultShell';
import { terminalEnvironment } from '../../src/tools/launch/environment';
import { startEngine } from '../support/engine.mjs';
import { writeFiles } from '../support/files.mjs';
import { pretendPlatform } from '../support/platform.mjs';
import { testWith } from '../support/programs.mjs';
import { scratchFolder } from '../support/scratch.mjs';

testWith('zsh')("on macOS, a config file's shell reads the login files", async () => {
  const restore = pretendPlatform('darwin');
  const { shell } = standaloneSettings({ shell: 'zsh' });
  restore();
  const engine = startEngine({ home: { '.zprofile': 'BREW=found\n', '.zshrc': '' } });
  engine.registry.settings.shell = shell;
  expect((await engine.run('echo $BREW')).output).toBe('found');
});

test.each([
  ['win32', 'C:\\Program Files\\Git\\bin\\bash.exe', ['-l']],
  ['win32', 'C:\\Windows\\System32\\bash.exe', []],
  ['win32', 'pwsh.exe', []],
  ['darwin', '/opt/homebrew/bin/fish', ['-l']],
  ['darwin', '/opt/homebrew/bin/tmux', []],
  ['linux', '/bin/zsh', []],
])('on %s, %s is started with %j', (platform, path, args) => {
  pretendPlatform(platform);
  expect(shellAt(path)).toEqual({ path, args });
});

test('on Windows, PowerShell 7 is preferred where it is installed', () => {
  const folder = scratchFolder();
  vi.stubEnv('PATH', folder);
  onTestFinished(() => vi.unstubAllEnvs());
  pretendPlatform('win32');
  expect(defaultShell().path).toBe('powershell.exe');
  writeFiles(folder, { pwsh: '' });
  chmodSync(join(folder, 'pwsh'), 0o755);
  expect(defaultShell().path).toBe('pwsh');
});

test('on Windows, the variables that a client has dropped are supplied, and those that it has kept stand', () => {
  pretendPlatform('win32');
  const inheritedEnv = { SYSTEMROOT: 'D:\\Win', PATH: 'D:\\bin', TEMP: 'D:\\tmp', COMSPEC: 'D:\\own.exe' };
  const env = terminalEnvironment({ inheritedEnv, env: { OS: null } });
  expect(env).toMatchObject({ ...inheritedEnv, windir: 'D:\\Win', TMP: 'D:\\tmp', ProgramData: 'D:\\ProgramData' });
  expect(env.PATHEXT).toContain('.EXE');
  expect(Object.keys(env).filter((name) => /^(?:path|comspec|os)$/i.test(name))).toEqual(['COMSPEC', 'PATH']);
  expect(terminalEnvironment({ inheritedEnv: {}, env: {} }).ComSpec).toBe('C:\\Windows\\System32\\cmd.exe');
});
