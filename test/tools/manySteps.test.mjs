/** Races that show only once in hundreds of steps. */
import { expect, onTestFinished, vi } from 'vitest';
import { startEngine } from '../support/engine.mjs';
import { overSsh } from '../support/innerShells.mjs';
import { loadCores } from '../support/processes.mjs';
import { testWith } from '../support/programs.mjs';

const PROBE_MODES = [...(process.platform === 'linux' ? [['the kernel', '1']] : []), ['the screen', '0']];

testWith('python3')(
  '1,000 REPL steps each get their own answer while the cores are busy, by each kind of evidence',
  { timeout: 300_000 },
  async () => {
    const engine = startEngine();
    onTestFinished(() => vi.unstubAllEnvs());
    const repls = [];
    for (const [by, probe] of PROBE_MODES) {
      vi.stubEnv('AGENT_TERMINALS_KERNEL_PROBE', probe);
      const { id, inferred = false } = await engine.spawn('python3', { args: ['-q'] });
      repls.push({ by, id, isGuess: inferred });
    }
    loadCores(2);
    await Promise.all(
      repls.map(async ({ by, id, isGuess }) => {
        expect(isGuess).toBe(by === 'the screen');
        for (let step = 0; step < 1000; step++) {
          const { output, state } = await engine.write(id, `${step} * 3`, { timeoutMs: 60_000 });
          expect({ by, output, state }).toEqual({ by, output: `${step} * 3\n${step * 3}\n>>> `, state: 'waiting' });
        }
      }),
    );
  },
);

testWith('ssh', 'sshd')(
  '1,000 runs over ssh each give their own output and exit code',
  { timeout: 300_000 },
  async () => {
    const engine = startEngine();
    const { id } = await engine.run((await overSsh('bash')).enter);
    for (let round = 0; round < 1000; round++) {
      const { output, exitCode, earlierOutput } = await engine.run(`echo ${round}; (exit ${round % 200})`, { id });
      expect([output, exitCode, earlierOutput]).toEqual([`${round}`, round % 200, undefined]);
    }
  },
);
