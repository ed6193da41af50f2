/** `npm run test:clients`. Its arguments go to vitest. */
import { runIsolatedTests } from '../support/isolation.mjs';
import { installClients } from './clients.mjs';

await installClients();
await runIsolatedTests(import.meta.dirname);
