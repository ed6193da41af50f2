import { createHash } from 'node:crypto';
import { lstatSync, mkdirSync } from 'node:fs';
import { homedir, userInfo } from 'node:os';
import { join } from 'node:path';

const WINDOWS = process.platform === 'win32';

function localData(): string {
  return WINDOWS ? join(homedir(), 'AppData', 'Local') : join(homedir(), '.local', 'state');
}

/**
 * The user's private folder for sockets and records. An MCP client starts its servers with hardly any environment, so
 * the path follows from the user alone. It is short because a socket's path is limited to about 100 bytes.
 */
export function runtimeFolder(): string {
  const folder =
    process.env.AGENT_TERMINALS_RUNTIME ??
    (WINDOWS ? join(localData(), 'agent-terminals', 'run') : `/tmp/agent-terminals-${process.getuid!()}`);
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  if (WINDOWS) return folder;
  // In a shared /tmp, someone else may have made it first.
  const stats = lstatSync(folder);
  if (!stats.isDirectory() || stats.uid !== process.getuid!() || (stats.mode & 0o077) !== 0) {
    throw new Error(
      `${folder} is not a folder that only you can open, so no terminal can be trusted to it. Remove it, or set ` +
        'AGENT_TERMINALS_RUNTIME to a private folder.',
    );
  }
  return folder;
}

export function socketPath(name: string): string {
  return WINDOWS
    ? `\\\\.\\pipe\\agent-terminals-${digest(userInfo().username)}-${name}`
    : join(runtimeFolder(), `${name}.sock`);
}

/** What outlasts a host: the counter of terminal ids, and recordings that were given no path. */
export function stateFolder(workspace: string): string {
  // The editor writes a drive letter in lower case, and a shell in upper case.
  const name = digest(WINDOWS ? workspace.toLowerCase() : workspace);
  try {
    const folder = join(localData(), 'agent-terminals', name);
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    return folder;
  } catch {
    // A container's user may have no home that can be written to.
    return join(runtimeFolder(), 'state', name);
  }
}

/** Where every host of this user keeps its sockets, records and state. */
export function privateFolders(): string[] {
  const usual = WINDOWS ? [] : [`/tmp/agent-terminals-${process.getuid!()}`];
  return [runtimeFolder(), ...usual, join(localData(), 'agent-terminals')];
}

function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 16);
}
