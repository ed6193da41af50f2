import { execFile, spawn } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { withDeadline } from './deadline.mjs';
import { installEmbeddedEditor } from './embeddedInstall.mjs';
import { ProcessTree } from './processes.mjs';

/** Serves VS Code on a free loopback port, behind `password`, with the `vsix` files installed. */
export async function startEmbeddedServer({ userData, extensions, vsix, env, password, args = [], detached, user }) {
  const { node, entry } = await installEmbeddedEditor();
  const profile = [
    ...['--user-data-dir', userData, '--extensions-dir', extensions],
    // Otherwise a person's own code-server configuration would apply.
    ...['--config', join(userData, 'code-server.yaml')],
  ];
  // An empty gallery keeps it from asking a marketplace. With VSCODE_IPC_HOOK_CLI it would hand over to a running editor.
  const serverEnv = { ...env, EXTENSIONS_GALLERY: '{}', VSCODE_IPC_HOOK_CLI: undefined, PORT: undefined };

  if (vsix.length > 0) {
    const installs = vsix.flatMap((file) => ['--install-extension', file]);
    await promisify(execFile)(node, [entry, ...profile, ...installs, '--force'], { env: serverEnv, ...user });
  }

  const listen = ['--bind-addr', '127.0.0.1:0', '--auth', 'password'];
  const offline = ['--disable-telemetry', '--disable-update-check'];
  const child = spawn(node, [entry, ...profile, ...listen, ...offline, ...args], {
    env: { ...serverEnv, PASSWORD: password, HASHED_PASSWORD: undefined },
    stdio: ['ignore', 'pipe', 'pipe'],
    detached,
    ...user,
  });
  const exited = new Promise((resolve) => child.on('exit', resolve));
  const processes = new ProcessTree(child.pid);
  try {
    return { url: await withDeadline(announcedUrl(child), 'the editor to listen'), processes, exited };
  } catch (error) {
    await processes.end();
    throw error;
  }
}

function announcedUrl(child) {
  return new Promise((resolve, reject) => {
    let log = '';
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding('utf8').on('data', (text) => {
        log += text;
        const match = /listening on (http:\S+)\s/.exec(log);
        if (match) resolve(match[1]);
      });
    }
    child.on('error', reject);
    child.on('exit', () => reject(new Error(`The editor exited before it listened:\n${log}`)));
  });
}
