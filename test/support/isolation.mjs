/** Other people's agents are run where they can reach nothing but loopback. */
import { spawnSync } from 'node:child_process';
import { chmodSync, mkdtempSync, rmdirSync } from 'node:fs';
import { networkInterfaces, tmpdir } from 'node:os';
import { join } from 'node:path';
import { cacheFolder } from '../../scripts/editor/cache.mjs';
import { installEmbeddedEditor } from '../../scripts/editor/embeddedInstall.mjs';
import { findBrowser } from '../editor/harness/browser.mjs';
import { ROOT } from './product.mjs';

export const IS_ROOT = process.getuid?.() === 0;

export function isIsolated() {
  return Object.values(networkInterfaces())
    .flat()
    .every(({ internal }) => internal);
}

export function assertIsolated() {
  if (!isIsolated()) {
    throw new Error('An agent may run only where there is no network. Use the script in package.json.');
  }
}

/** Runs Node with `args` in a network namespace of its own. What it needs must have been downloaded. */
export function runInNamespace(args, options) {
  if (process.platform !== 'linux') throw new Error('Agents are run in a network namespace, which needs Linux.');
  // Root's cache is in a home that the editor's user cannot enter, so it is mounted where they can.
  const mountPoint = mkdtempSync(join(tmpdir(), 'at-cache-'));
  chmodSync(mountPoint, 0o755);
  const [namespaces, proceed] = IS_ROOT
    ? [['--mount'], 'mount --bind "$CACHE" "$MOUNT_POINT" && AGENT_TERMINALS_CACHE=$MOUNT_POINT exec "$@"']
    : [['--user', '--map-current-user', '--keep-caps'], 'exec setpriv --inh-caps=-all --ambient-caps=-all "$@"'];
  const script = `PATH=$PATH:/usr/sbin:/sbin ip link set lo up && ${proceed}`;
  const env = { ...process.env, CACHE: cacheFolder(), MOUNT_POINT: mountPoint, AGENT_TERMINALS_EDITOR: 'embedded' };
  const command = [...namespaces, '--net', 'sh', '-c', script, 'sh', process.execPath, ...args];
  const result = spawnSync('unshare', command, { env, ...options });
  rmdirSync(mountPoint);
  if (result.error) throw new Error('`unshare` could not be run. It is part of util-linux.', { cause: result.error });
  return result;
}

export async function installEditor() {
  await installEmbeddedEditor();
  await findBrowser();
}

/** Downloads the editor, and then runs these tests in such a namespace. This process's arguments go to vitest. */
export async function runIsolatedTests(folder) {
  await installEditor();
  const config = ['--config', join(import.meta.dirname, 'isolated.config.mjs'), '--dir', folder];
  const vitest = [join(ROOT, 'node_modules/vitest/vitest.mjs'), 'run', ...config, ...process.argv.slice(2)];
  process.exitCode = runInNamespace(vitest, { cwd: ROOT, stdio: 'inherit' }).status ?? 1;
}
