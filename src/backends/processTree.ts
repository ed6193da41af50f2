import { readLinuxProcessTable } from './linuxProcessTable';
import { readPsProcessTable } from './psProcessTable';
import { endUnixProcessTree, shareScans, type TreeRoot } from './unixProcessTree';
import { endWindowsProcessTree } from './windowsProcessTree';

export { SESSION_VARIABLE } from './processTable';

const scan = shareScans(process.platform === 'linux' ? readLinuxProcessTable : readPsProcessTable);

/**
 * Ends a launched program and everything it started, politely and then by force. Resolves as soon as nothing is
 * left that can be ended. Never rejects.
 */
export async function endProcessTree(root: TreeRoot): Promise<void> {
  if (process.platform !== 'win32') await endUnixProcessTree(root, scan);
  else if (root.alive) await endWindowsProcessTree(root.pid);
}
