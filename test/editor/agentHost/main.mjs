/** `npm run test:agent-host`. Its arguments go to vitest. */
import { missingBuildTools } from '../../../scripts/editor/embeddedInstall.mjs';
import { runIsolatedTests } from '../../support/isolation.mjs';
import { installSdk } from './isolation.mjs';

const missing = missingBuildTools().join(', ');
if (missing) throw new Error(`The Agent Host needs the editor's SQLite to be compiled. Install ${missing}.`);
await installSdk();
await runIsolatedTests(import.meta.dirname);
