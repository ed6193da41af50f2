/** Deny rules at the prompt of a shell that sends no marks, and whose commands have other names than a Unix shell's. */
import { expect } from 'vitest';
import { startEngine } from '../support/engine.mjs';
import { testWith } from '../support/programs.mjs';
import { POWERSHELL_ENV } from '../support/shells.mjs';

const rules = { allow: [], deny: ['rm'] };

testWith('pwsh')('del is denied as rm in a PowerShell that was started inside our shell', async () => {
  const engine = startEngine({ rules, env: POWERSHELL_ENV });
  const { id } = await engine.run('pwsh -NoLogo', { until: '^PS .*> ' });
  await expect(engine.write(id, 'del file')).rejects.toThrow('Denied');
});

// As on Windows, where no program's name is known, a relay hides what it leads to.
testWith('script')("del is denied behind a relay, by the command that started it or by the prompt's look", async () => {
  const engine = startEngine({ rules });
  const relay = async (prompt, comment = '') => {
    const command = `script -qc 'printf %s "${prompt}"; cat' /dev/null ${comment}`;
    return (await engine.run(command, { until: '>' })).id;
  };
  for (const id of [
    await relay('PS C:\\work> '),
    await relay('C:\\work>'),
    await relay('mine> ', '# powershell.exe'),
  ]) {
    await expect(engine.write(id, 'del file')).rejects.toThrow('Denied');
  }
  expect((await engine.write(await relay('>>> '), 'del name', { waitFor: 'output' })).output).toContain('del name');
});
