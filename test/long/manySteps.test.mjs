/** Races that show only once in hundreds of steps. */
import { expect } from 'vitest';
import { startEngine } from '../support/engine.mjs';
import { overSsh } from '../support/innerShells.mjs';
import { loadCores } from '../support/processes.mjs';
import { testWith } from '../support/programs.mjs';
import { newUser, startServer } from '../support/server.mjs';

const PROBE_MODES = [...(process.platform === 'linux' ? [['the kernel', '1']] : []), ['the screen', '0']];

testWith('python3')(
  '1,000 REPL steps each get their own answer while the cores are busy, by each kind of evidence',
  async () => {
    loadCores(2);
    await Promise.all(
      PROBE_MODES.map(async ([by, probe]) => {
        const user = newUser();
        user.env.AGENT_TERMINALS_KERNEL_PROBE = probe;
        const { call } = await startServer({ user });
        const { id, inferred = false } = await call('pty_spawn', {
          command: 'python3',
          args: ['-q'],
          timeoutMs: 50_000,
        });
        expect(inferred).toBe(by === 'the screen');
        for (let step = 0; step < 1000; step++) {
          const { output, state } = await call('pty_write', { id, text: `${step} * 3`, timeoutMs: 50_000 });
          expect({ by, output, state }).toEqual({ by, output: `${step} * 3\n${step * 3}\n>>> `, state: 'waiting' });
        }
      }),
    );
  },
);

testWith('ssh', 'sshd')('1,000 runs over ssh each give their own output and exit code', async () => {
  const engine = startEngine();
  const { id } = await engine.run((await overSsh('bash')).enter);
  for (let round = 0; round < 1000; round++) {
    const { output, exitCode, earlierOutput } = await engine.run(`echo ${round}; (exit ${round % 200})`, { id });
    expect([output, exitCode, earlierOutput]).toEqual([`${round}`, round % 200, undefined]);
  }
});
