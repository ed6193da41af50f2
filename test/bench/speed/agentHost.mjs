/** Our time beside that of the Agent Host's own shell, in a chat with its Claude harness. */
import assert from 'node:assert/strict';
import { launchWithAgentHost } from '../../editor/agentHost/launch.mjs';
import { runIsolated } from '../../editor/agentHost/isolation.mjs';
import { EXTENSION_ID, VSIX } from '../../support/product.mjs';
import { median } from '../median.mjs';
import { alternate, within } from './measuring.mjs';

const STEPS = 5;

export async function* measureAgentHost() {
  const { status, stdout } = await runIsolated([import.meta.filename], { stdio: ['ignore', 'pipe', 'inherit'] });
  assert.equal(status, 0, 'The Agent Host chat failed.');
  const { ours, theirs } = JSON.parse(stdout);
  const row = within('`echo hi` in an Agent Host chat', ours, "the Claude harness's `Bash`", theirs, Infinity);
  yield { ...row, target: 'none', met: undefined };
}

async function timeBoth() {
  const editor = await launchWithAgentHost({ vsix: VSIX, approved: ['Bash'] });
  try {
    await editor.activation(EXTENSION_ID);
    /** A chat of its own, and the median of the calls after the first, which starts the shell. */
    const turn = (call) => async () => {
      const chat = await editor.startChat('Measure.');
      await chat.load('pty_run');
      const times = [];
      for (let count = 0; count <= STEPS; count++) {
        const { text, ms } = await call(chat);
        assert.match(text, /^hi$/m);
        times.push(ms);
      }
      await chat.finish();
      return median(times.slice(1));
    };
    return await alternate(
      {
        ours: turn((chat) => chat.call('pty_run', { command: 'echo hi' })),
        theirs: turn((chat) => chat.callBuiltIn('Bash', { command: 'echo hi' })),
      },
      { rounds: 3 },
    );
  } finally {
    await editor.close();
  }
}

// This is the process that `measureAgentHost` has started, where there is no network.
if (process.argv[1] === import.meta.filename) console.log(JSON.stringify(await timeBoth()));
