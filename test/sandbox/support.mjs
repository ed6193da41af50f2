import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { dirname } from 'node:path';
import { onTestFinished } from 'vitest';
import { DEFAULT_SANDBOX } from '../../src/tools/settings';
import { startEngine } from '../support/engine.mjs';
import { findProgram, testWith } from '../support/programs.mjs';

/** bubblewrap's options for new namespaces that hide no file. */
export const BARE_SANDBOX = ['--unshare-all', '--dev-bind', '/', '/', '--proc', '/proc'];

const CAN_CONFINE = spawnSync('bwrap', [...BARE_SANDBOX, 'true']).status === 0;

/** `test`, for one that needs the sandbox and these programs. */
export const sandboxTest = (...programs) =>
  testWith(findProgram('bwrap') && !CAN_CONFINE ? 'user namespaces' : 'bwrap', ...programs);

/** The engine with the sandbox on. `root` holds its home and its workspace. */
export function startConfined({ sandbox, ...options } = {}) {
  const engine = startEngine({ ...options, sandbox: { ...DEFAULT_SANDBOX, enabled: true, ...sandbox } });
  const { registry } = engine;
  const notices = [];
  registry.on('notice', ({ text }) => notices.push(text));
  return {
    ...engine,
    notices,
    root: dirname(engine.cwd),
    configure: (changes) => registry.configure({ ...registry.settings, ...changes }),
    change: (changes) =>
      registry.configure({ ...registry.settings, sandbox: { ...registry.settings.sandbox, ...changes } }),
  };
}

/** A web server outside the sandbox, on loopback or a Unix socket. `requests` are the URLs that have reached it. */
export async function startWebServer(socketPath) {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push(request.url);
    response.end('hello from outside\n');
  });
  await once(socketPath ? server.listen(socketPath) : server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { port: server.address().port, requests };
}

/** Runs git outside the sandbox, as the person would. */
export function git({ cwd, home }, ...args) {
  const identity = ['-c', 'user.name=Test', '-c', 'user.email=test@example.com'];
  return execFileSync('git', [...identity, ...args], {
    cwd,
    env: { PATH: process.env.PATH, HOME: home },
    encoding: 'utf8',
    stdio: 'pipe',
  });
}
