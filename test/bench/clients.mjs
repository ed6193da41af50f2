/** `npm run bench:clients`: prints the tables of docs/performance.md on agents' own clients. Name a part to run only that. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { installClients } from '../clients/clients.mjs';
import { isIsolated, runInNamespace } from '../support/isolation.mjs';
import { compareWithCodex } from './clients/codex.mjs';
import { measureStart } from './clients/start.mjs';

const PARTS = { start: measureStart, codex: compareWithCodex };

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const unknown = names.find((name) => !Object.hasOwn(PARTS, name));
if (unknown) {
  console.error(`No part "${unknown}". The parts: ${Object.keys(PARTS).join(', ')}.`);
  process.exit(2);
}

if (isIsolated()) {
  const folder = mkdtempSync(join(tmpdir(), 'at-bench-'));
  try {
    for (const name of names) {
      if (!(await PARTS[name](folder))) process.exitCode = 1;
      console.log();
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
} else {
  if (names.includes('codex')) await installClients();
  process.exitCode = runInNamespace(process.argv.slice(1), { stdio: 'inherit' }).status ?? 1;
}
