/**
 * Some MCP clients kill their server outright, or before it has ended its programs. A guard is a small shell process
 * that reads a socket which only the host holds open. If that closes without a farewell, the guard runs the reaper.
 */
import { spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import { MARKER_PREFIX } from '../backends/process/processTree';
import type { Host } from './server';

const FAREWELL = 'closed';

/**
 * Each line lists the pids of the running terminals. The guard goes into the background of a session of its own, so
 * that a client which kills our process group, or our descendants, misses it.
 */
const SCRIPT = `{ while read -r line; do last=$line; done; [ "$last" = ${FAREWELL} ] || exec "$@" $last; } <&3 &`;

/** Call before the first terminal opens, or the guard would inherit its pseudoterminal. Close the host through the result. */
export function guardAgainstKill(host: Host): { close(): Promise<void> } {
  // On Windows a pseudoconsole ends its programs when its owner dies.
  if (process.platform === 'win32') return host;

  const reaper = [process.execPath, join(__dirname, 'reaper.js'), host.record.name, MARKER_PREFIX];
  const guard = spawn('/bin/sh', ['-c', SCRIPT, 'agent-terminals-guard', ...reaper], {
    env: { ...process.env, ELECTRON_RUN_AS_NODE: '1' },
    stdio: ['ignore', 'ignore', 'ignore', 'pipe'],
    detached: true,
  });
  const { registry } = host;
  guard.on('error', ({ message }) => registry.emit('log', `Programs may outlive a kill of this process: ${message}.`));
  const socket = (guard.stdio?.[3] as Socket | undefined)?.on('error', () => {}).unref();

  let isClosing = false;
  const report = () => {
    // A shell that exits while the host closes may leave a job in its session, so its pid stays listed.
    if (!isClosing) socket?.write(`${registry.running.flatMap(({ terminal }) => terminal.info.pid ?? []).join(' ')}\n`);
  };
  registry.on('opened', ({ terminal }) => {
    terminal.on('exit', report);
    report();
  });
  return {
    async close() {
      isClosing = true;
      await host.close();
      if (socket?.writable) socket.end(`${FAREWELL}\n`);
    },
  };
}
