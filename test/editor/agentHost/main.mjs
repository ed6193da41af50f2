/** `npm run test:agent-host`. Its arguments go to vitest. */
import { join } from 'node:path';
import { ROOT } from '../../support/product.mjs';
import { runIsolated } from './isolation.mjs';

const vitest = join(ROOT, 'node_modules/vitest/vitest.mjs');
const config = join(import.meta.dirname, 'vitest.config.mjs');
const { status } = await runIsolated([vitest, 'run', '--config', config, ...process.argv.slice(2)], {
  cwd: ROOT,
  stdio: 'inherit',
});
process.exitCode = status ?? 1;
