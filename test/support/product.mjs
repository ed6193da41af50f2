/** Where the build puts the product, and what the editor calls it. */
import { join } from 'node:path';
import { ROOT, VSIX } from '../../scripts/paths.mjs';

export { ROOT, VSIX };
export const CLI = join(ROOT, 'dist/cli.js');
export const EXTENSION_ID = 'agent-terminals.agent-terminals';
