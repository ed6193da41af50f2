/** Measures us and the peers in one run, and prints the table of docs/performance.md. Name parts to run only those. */
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { measureAgentHost } from './speed/agentHost.mjs';
import { measureCopilot, measureEditorLoad } from './speed/editor.mjs';
import { measureIdle, measureRoundTrip, measureScaling, measureThroughput } from './speed/engine.mjs';
import { measureInnerShell } from './speed/inner.mjs';
import { measureSandbox } from './speed/sandbox.mjs';
import { measureStalledViewer } from './speed/viewer.mjs';
import { measureTasks } from './tasks/measure.mjs';

const PARTS = {
  copilot: measureCopilot,
  'agent-host': measureAgentHost,
  mcp: measureRoundTrip,
  ssh: measureInnerShell,
  sandbox: measureSandbox,
  tasks: measureTasks,
  throughput: measureThroughput,
  scaling: measureScaling,
  load: measureEditorLoad,
  viewer: measureStalledViewer,
  idle: measureIdle,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const unknown = names.find((name) => !Object.hasOwn(PARTS, name));
if (unknown || process.platform !== 'linux') {
  console.error(unknown ? `No part "${unknown}". The parts: ${Object.keys(PARTS).join(', ')}.` : 'This needs Linux.');
  process.exit(2);
}

console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.versions.node}\n`);
console.log('| work | ours | beside | result | target | met |\n| --- | --- | --- | --- | --- | --- |');
const folder = mkdtempSync(join(tmpdir(), 'at-bench-'));
try {
  for (const name of names) {
    for await (const { work, ours, beside = '', result = '', target = '', met } of PARTS[name](folder)) {
      console.log(
        `| ${[work, ours, beside, result, target, met === undefined ? '' : met ? 'yes' : '**no**'].join(' | ')} |`,
      );
      if (met === false) process.exitCode = 1;
    }
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
