/** Where the build puts the product, and what the editor calls it. */
import { join } from 'node:path';

export const ROOT = join(import.meta.dirname, '../..');
export const CLI = join(ROOT, 'dist/cli.js');
export const VSIX = join(ROOT, 'agent-terminals.vsix');
export const EXTENSION_ID = 'agent-terminals.agent-terminals';
