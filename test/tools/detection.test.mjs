/** The benchmark's harder situations, through the built CLI. Most of their time is spent asleep, so they run together. */
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { harder } from '../bench/detect/harder.mjs';
import { openStage } from '../bench/detect/stage.mjs';
import { runTrial } from '../bench/detect/trial.mjs';
import { startEngine } from '../support/engine.mjs';
import { findProgram, testWith } from '../support/programs.mjs';
import { startSshServer } from '../support/sshServer.mjs';

/** Only a test that fails waits this long. */
const START_MS = 40_000;

const MODES = [...(process.platform === 'linux' ? [['the kernel', true]] : []), ['the screen', false]];

describe.each(MODES)('by %s', (_, probe) => {
  let root, sshServer, stage;
  beforeAll(async () => {
    root = realpathSync(mkdtempSync(join(tmpdir(), 'at-detect-')));
    if (probe && findProgram('sshd') && findProgram('ssh')) sshServer = await startSshServer(join(root, 'ssh'));
    stage = await openStage(join(root, 'stage'), { probe, sshServer });
  });
  afterAll(async () => {
    await stage?.close();
    await sshServer?.stop();
    rmSync(root, { recursive: true, force: true });
  });

  describe.concurrent('a program', () => {
    for (const situation of harder) {
      const { name, is, needs = [], missedByScreen } = situation;
      // Behind ssh the screen decides in both modes.
      if (!probe && (missedByScreen || needs.includes('ssh'))) continue;
      testWith(...needs)(`is ${is}: ${name}`, async () => {
        const { right, state, detail } = await runTrial({ ...stage, startMs: START_MS }, situation);
        expect({ right, state }, detail).toEqual({ right: true, state: is === 'busy' ? 'running' : is });
      });
    }
  });
});

describe.runIf(process.platform === 'linux')('a wait that the screen does not explain', () => {
  testWith('git', 'vim')('names the editor behind a pipe, which can be typed into', async () => {
    const engine = startEngine();
    await engine.run('git init -q; git config user.name A; git config user.email a@b.example');
    const { id, state, text } = await engine.run("VISUAL='vim -u NONE' git commit --allow-empty 2>&1 | tail -5");
    expect(state).toBe('waiting');
    expect(text).toMatch(/^vim wants the keyboard\. Its output is piped/m);
    const done = await engine.keys(id, ['iblind', 'Escape', ':wq', 'Enter'], { waitFor: 'exit' });
    expect(done).not.toHaveProperty('notes');
    expect((await engine.run('git log --format=%s')).output).toBe('blind');
  });

  test('names a script with its interpreter', async () => {
    const watcher = "process.stdin.setRawMode(true).resume(); require('net').createServer().listen(0, '127.0.0.1');";
    const { notes } = await startEngine({ files: { 'watch.js': watcher } }).run('node watch.js --token x | tail');
    expect(notes).toContainEqual(expect.stringMatching(/^node watch\.js wants the keyboard\./));
  });

  test('names a reader with no prompt until it has been sent input, and never one with a prompt', async () => {
    const engine = startEngine();
    const { id, notes } = await engine.run("cat; read -p 'Name: '; sort");
    expect(notes).toContain('cat wants the keyboard, and shows no prompt.');
    expect(await engine.write(id, 'text')).not.toHaveProperty('notes');
    expect(await engine.keys(id, ['C-d'])).not.toHaveProperty('notes');
    expect((await engine.write(id, 'Ada')).notes).toEqual(['sort wants the keyboard, and shows no prompt.']);
  });
});
