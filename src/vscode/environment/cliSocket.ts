import { mkdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { CLI_SOCKET } from './variables';

/**
 * The socket for the `code` command in a remote window's terminals: the extension host's own. It changes at a reload,
 * which our shells outlive, so they are given a link in `folder` that is pointed at the current one.
 */
export function linkCliSocket(folder: string): string | undefined {
  const socket = process.env[CLI_SOCKET];
  if (socket === undefined || process.platform === 'win32') return socket;
  const link = join(folder, 'cli.sock');
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    rmSync(`${link}.new`, { force: true });
    symlinkSync(socket, `${link}.new`);
    renameSync(`${link}.new`, link);
    return link;
  } catch {
    return socket;
  }
}
