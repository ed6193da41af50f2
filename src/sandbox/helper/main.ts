/**
 * The sandbox helper, a process of the host's. On Linux it holds the user and network namespaces that confined
 * terminals share, and makes sockets in that network for the host. It also runs the runtime's planner, which looks
 * programs up on its process's PATH and guards files in its process's directory, and so cannot run in the host.
 */
import { once } from 'node:events';
import { createServer, type Server, type Socket } from 'node:net';
import { wrapCommandWithSandboxLinux } from '@anthropic-ai/sandbox-runtime/dist/sandbox/linux-sandbox-utils.js';
import { wrapCommandWithSandboxMacOS } from '@anthropic-ai/sandbox-runtime/dist/sandbox/macos-sandbox-utils.js';
import { connectToLoopback } from '../network/sockets';
import type { Answer, Greeting, Request, WrapRequest } from './messages';

function send(message: Answer | Greeting, handle?: Server | Socket): Promise<unknown> {
  return new Promise((resolve) => process.send!(message, handle, {}, resolve));
}

async function answer(id: number, request: Request): Promise<unknown> {
  switch (request.kind) {
    case 'wrap':
      return send({ id, line: await wrap(request) });
    case 'connect':
      return send({ id }, await connectToLoopback(request.port));
    case 'listen': {
      const server = createServer((socket) => socket.destroy());
      await once(server.listen(request.port, '127.0.0.1'), 'listening');
      await send({ id }, server);
      return server.close();
    }
  }
}

function wrap({ command, rules, workspace, proxyPort, socketFolders }: WrapRequest): string | Promise<string> {
  const common = {
    command,
    binShell: '/bin/sh',
    readConfig: { denyOnly: rules.hidden, allowWithinDeny: rules.readable },
    writeConfig: { allowOnly: rules.writable, denyWithinAllow: rules.readOnly },
  };
  if (process.platform === 'linux') {
    return wrapCommandWithSandboxLinux({
      ...common,
      // The terminal joins this process's network, and the host applies the socket filter: see bubblewrap.ts.
      needsNetworkRestriction: false,
      allowAllUnixSockets: true,
      // The host has found the workspace's repositories, so there is nothing to search for, and no need of ripgrep.
      ripgrepConfig: { command: 'false' },
    });
  }
  process.chdir(workspace);
  return wrapCommandWithSandboxMacOS({
    ...common,
    writeConfig: { ...common.writeConfig, allowOnly: [...rules.writable, '/dev/null', '/dev/tty', '/dev/fd'] },
    // An open network would include every Unix socket.
    needsNetworkRestriction: true,
    httpProxyPort: proxyPort,
    allowLocalBinding: true,
    allowUnixSockets: socketFolders,
    allowPty: true,
  });
}

process.on('message', ({ id, ...request }: Request & { id: number }) => {
  answer(id, request).catch((error: Error) => send({ id, error: error.message }));
});
process.on('disconnect', () => process.exit());
void send({ pid: process.pid });
