/** The terminal's modes from one command to the next. */
import { expect } from 'vitest';
import { startEngine } from '../support/engine.mjs';
import { inContainer } from '../support/innerShells.mjs';
import { testWith } from '../support/programs.mjs';
import { forEachShell, RC_FILE } from '../support/shells.mjs';

const KILLED_IN_RAW_MODE = 'sh -c \'stty raw -echo; sh -c "exit 124"\'';

async function expectModesRestored(engine, id) {
  const run = (command, more) => engine.run(command, { id, ...more });
  const modes = async () => (await run('stty -g')).output;
  const fresh = await modes();
  await run(KILLED_IN_RAW_MODE);
  expect((await run('seq 3')).output).toBe('1\n2\n3');
  expect(await modes()).toBe(fresh);

  await engine.write(id, "sh -c 'stty -isig -icrnl'");
  await run(`sh -c 'printf "Name: "; read name; echo "hi $name"; exec sleep 600'`);
  await engine.write(id, 'Ada', { until: 'hi Ada' });
  expect((await engine.keys(id, ['C-c'])).exitCode).toBe(130);
  return { run, modes, fresh };
}

forEachShell(['bash', 'zsh', 'fish', 'sh'], (shell, test) => {
  test('each run starts with the modes of a fresh terminal, but for what a plain stty has set', async () => {
    const engine = startEngine({ shell });
    const { run, modes, fresh } = await expectModesRestored(engine, (await engine.spawn()).id);
    await run('stty erase "^H"');
    const own = await modes();
    expect(own).not.toBe(fresh);
    await run(`${KILLED_IN_RAW_MODE}; stty size`);
    expect(await modes()).toBe(own);

    const { id } = await run("stty kill '^B'; sh -c 'echo up; exec sleep 600'; stty kill '^U'", { until: 'up' });
    await engine.keys(id, ['C-c']);
    expect(await modes()).toBe(own);
  });

  if (shell === 'sh') return;
  test('what the start-up files have set stays', async () => {
    const engine = startEngine({ shell, home: { [RC_FILE[shell]]: 'stty erase "^H"\n' } });
    await engine.run("sh -c 'stty erase ^B'");
    expect((await engine.run('stty -a')).output).toContain('erase = ^H');
  });
});

forEachShell(['pwsh'], (shell, test) => {
  test('each run starts with the modes of a fresh terminal', async () => {
    const engine = startEngine({ shell });
    await expectModesRestored(engine, (await engine.spawn()).id);
  });
});

for (const shell of ['bash', 'zsh', 'fish', 'busybox']) {
  testWith(
    'bwrap',
    'script',
    shell,
  )(`the modes are restored in an inner ${shell} too`, async () => {
    const engine = startEngine();
    await expectModesRestored(engine, (await engine.run(inContainer(shell).enter)).id);
  });
}
