/** The Claude harness is someone else's agent, so it is run where it can reach nothing but loopback. */
import { spawnSync } from 'node:child_process';
import { chmodSync, mkdtempSync, rmdirSync } from 'node:fs';
import { networkInterfaces, tmpdir } from 'node:os';
import { join } from 'node:path';
import { cached, cacheFolder, installPackages } from '../../../scripts/editor/cache.mjs';
import { installEmbeddedEditor } from '../../../scripts/editor/embeddedInstall.mjs';
import { findBrowser } from '../harness/browser.mjs';

const SDK_VERSION = '0.3.353';

const IS_ROOT = process.getuid?.() === 0;

/** Who runs the editor, if not the present user. The harness refuses root. */
export const EDITOR_USER = IS_ROOT ? { uid: 65534, gid: 65534 } : undefined;

/** The folder that holds the harness's runtime, which VS Code would otherwise download. */
export function installSdk() {
  return cached(`claude-agent-sdk-${SDK_VERSION}-${process.platform}-${process.arch}`, (folder) =>
    installPackages(folder, [`@anthropic-ai/claude-agent-sdk@${SDK_VERSION}`]),
  );
}

export function assertIsolated() {
  const addresses = Object.values(networkInterfaces()).flat();
  if (addresses.some(({ internal }) => !internal)) {
    throw new Error('The Agent Host may run only where there is no network. Use `npm run test:agent-host`.');
  }
}

/** Downloads what an Agent Host chat needs, and then runs Node with `args` in a network namespace of its own. */
export async function runIsolated(args, options) {
  if (process.platform !== 'linux') throw new Error('The Agent Host is run in a network namespace, which needs Linux.');
  await installEmbeddedEditor();
  await installSdk();
  await findBrowser();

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
