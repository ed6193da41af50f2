import { expect } from 'vitest';
import { readStat } from '../../src/backends/process/procfs';
import { ConfinedProgram, HANDSHAKE, HOLDER } from '../../src/sandbox/process/confinedProgram';
import { BARE_SANDBOX, sandboxTest } from './support.mjs';

const COMMAND = [
  ...['bwrap', ...BARE_SANDBOX],
  ...['/bin/sh', '-c', HOLDER, 'sandbox'],
  ...['/bin/sh', '-c', HANDSHAKE.join('\n')],
];

sandboxTest()('a sandbox can be ended at the very moment that it goes', async () => {
  for (let round = 0; round < 40; round++) {
    const options = { input: 'pipe', output: 'pipe', searchPath: process.env.PATH, marker: '' };
    const program = new ConfinedProgram(COMMAND, options);
    await program.ready;
    // The first call ends it, so a later one may find its first process, and then have nothing to signal.
    for (let call = 0; call < 2000 && readStat(program.initPid); call++) void program.abort('ended');
    expect(await program.exit).toEqual({ cause: 'ended' });
  }
});
