/** Installs the locked dependencies if they are missing or older than the lock file, so that a fresh clone needs no other step. */
import { execSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { join } from 'node:path';

const cwd = join(import.meta.dirname, '..');
const changed = (path) => statSync(join(cwd, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (changed('node_modules/.package-lock.json') < changed('package-lock.json')) {
  execSync('npm ci --no-audit --no-fund', { cwd, stdio: 'inherit' });
}
