/**
 * Scores state detection on real programs, with the kernel probe and without. docs/state.md gives the method.
 * `node test/bench/detect.mjs [pattern]` runs only the situations whose names match.
 */
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startSshServer } from '../support/sshServer.mjs';
import { busy } from './detect/busy.mjs';
import { harder } from './detect/harder.mjs';
import { report } from './detect/report.mjs';
import { isInstalled, openStage } from './detect/stage.mjs';
import { runTrial } from './detect/trial.mjs';
import { waiting } from './detect/waiting.mjs';

const wanted = new RegExp(process.argv[2] ?? '', 'i');
const chosen = [...waiting, ...busy, ...harder].filter(({ name }) => wanted.test(name));
const missing = [...new Set(chosen.flatMap(({ needs = [] }) => needs))].filter((program) => !isInstalled(program));
const rows = chosen
  .filter(({ needs = [] }) => !needs.some((program) => missing.includes(program)))
  .map((situation) => ({ situation }));

const root = realpathSync(mkdtempSync(join(tmpdir(), 'at-detect-')));
let sshServer;
try {
  if (rows.some(({ situation }) => situation.needs?.includes('sshd'))) {
    sshServer = await startSshServer(join(root, 'ssh'));
  }
  for (const mode of ['probe', 'screen']) {
    const stage = await openStage(join(root, mode), { probe: mode === 'probe', sshServer });
    try {
      for (const row of rows) {
        row[mode] = await runTrial(stage, row.situation);
        const { right, detail } = row[mode];
        console.error(`${mode}: ${row.situation.name}${right ? '' : `: MISS\n${detail.replace(/^/gm, '    ')}`}`);
      }
    } finally {
      await stage.close();
    }
  }
} finally {
  await sshServer?.stop();
  rmSync(root, { recursive: true, force: true });
}

const { text, passed } = report(rows, missing);
console.log(text);
process.exitCode = passed ? 0 : 1;
