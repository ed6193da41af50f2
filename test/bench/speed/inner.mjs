/** A warm run in a shell behind ssh on loopback, beside one in a shell of our own. */
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { startMcpClient } from '../../support/mcpClient.mjs';
import { startSshServer } from '../../support/sshServer.mjs';
import { alternate, timed, within } from './measuring.mjs';

export async function* measureInnerShell(folder) {
  const sshd = await startSshServer(join(folder, 'ssh'));
  const { call, close } = await startMcpClient({
    cwd: folder,
    env: { PATH: process.env.PATH, HOME: folder, SHELL: '/bin/bash' },
  });
  try {
    const shells = [await call('pty_spawn', { command: 'ssh', args: sshd.sshArgs }), await call('pty_spawn')];
    const [overSsh, local] = shells.map(
      ({ id }) =>
        () =>
          timed(async () => assert.equal((await call('pty_run', { id, command: 'echo hi' })).output, 'hi')),
    );
    const times = await alternate({ overSsh, local }, { rounds: 101, warmUps: 10 });
    yield within('a warm `pty_run` behind ssh', times.overSsh, 'a local one', times.local, 3);
  } finally {
    await close();
    await sshd.stop();
  }
}
