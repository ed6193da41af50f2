/** `npm run test:agent-host`. Its arguments go to vitest. */
import { runIsolatedTests } from '../../support/isolation.mjs';
import { installSdk } from './isolation.mjs';

await installSdk();
await runIsolatedTests(import.meta.dirname);
