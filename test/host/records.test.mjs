import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { findRecords } from '../../src/host/records';
import { writeFiles } from '../support/files.mjs';
import { scratchFolder } from '../support/scratch.mjs';

test("the record of a host that we may not signal, as an elevated window's, stays, and a dead host's goes", () => {
  const [elevated, dead] = [process.ppid, spawnSync(process.execPath, ['-v']).pid];
  const recordOf = (pid) => [`host-${pid}-a.json`, JSON.stringify({ pid })];
  const folder = writeFiles(scratchFolder(), Object.fromEntries([elevated, dead].map(recordOf)));
  vi.stubEnv('AGENT_TERMINALS_RUNTIME', folder);
  const kill = process.kill.bind(process);
  const refusing = vi.spyOn(process, 'kill').mockImplementation((pid, signal) => {
    if (pid === elevated) throw Object.assign(new Error('kill EPERM'), { code: 'EPERM' });
    return kill(pid, signal);
  });
  onTestFinished(() => {
    refusing.mockRestore();
    vi.unstubAllEnvs();
  });
  expect(findRecords('host')).toEqual([{ pid: elevated }]);
  expect(readdirSync(folder)).toEqual([`host-${elevated}-a.json`]);
});
