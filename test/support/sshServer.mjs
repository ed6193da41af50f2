import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { userInfo } from 'node:os';
import { join } from 'node:path';

/** sshd starts itself anew for each connection, and so insists on an absolute path. */
const SSHD = '/usr/sbin/sshd';

/** Those of the servers that are running. */
export const sshPorts = new Set();

const HOST = '127.0.0.1';
const PASSPHRASE = 'correct horse battery';

/** sshd listens within milliseconds. This leaves room for a loaded machine. */
const START_TIMEOUT_MS = 10_000;

/**
 * An sshd on loopback whose keys, settings and home are all in `folder`. `ssh ...sshArgs` logs in to bash as the
 * current user, or runs the command that follows. `ssh ...passphraseArgs` first asks for `passphrase`.
 */
export async function startSshServer(folder) {
  const path = (name) => join(folder, name);
  mkdirSync(path('home'), { recursive: true });
  // As root, sshd confines its network side to this empty folder, which Debian makes only when the service starts.
  if (process.getuid() === 0) mkdirSync('/run/sshd', { recursive: true, mode: 0o755 });

  const port = await freePort();
  writeFileSync(path('known_hosts'), `[${HOST}]:${port} ${makeKey(path('host_key'), '')}`);
  writeFileSync(path('authorized_keys'), makeKey(path('plain_key'), '') + makeKey(path('locked_key'), PASSPHRASE));
  writeFileSync(
    path('sshd_config'),
    `ListenAddress ${HOST}:${port}
HostKey "${path('host_key')}"
AuthorizedKeysFile "${path('authorized_keys')}"
AuthenticationMethods publickey
PidFile none
UsePAM no
StrictModes no
PermitUserRC no
DisableForwarding yes
PrintMotd no
PrintLastLog no
SetEnv "HOME=${path('home')}" LANG=C.UTF-8
ForceCommand cd; exec bash -c "\${SSH_ORIGINAL_COMMAND:-exec bash}"
`,
  );

  const server = spawn(SSHD, ['-D', '-e', '-f', path('sshd_config')], { stdio: ['ignore', 'ignore', 'pipe'] });
  const kill = () => server.kill();
  process.on('exit', kill);
  const ended = new Promise((resolve) => server.on('exit', resolve).on('error', resolve));
  await listening(server, ended);
  sshPorts.add(port);

  const argsFor = (key) => [
    ...['-F', '/dev/null', '-p', String(port), '-i', path(key), '-o', 'IdentitiesOnly=yes', '-o', 'IdentityAgent=none'],
    ...['-o', `UserKnownHostsFile="${path('known_hosts')}"`, `${userInfo().username}@${HOST}`],
  ];
  return {
    sshArgs: argsFor('plain_key'),
    passphraseArgs: argsFor('locked_key'),
    passphrase: PASSPHRASE,
    async stop() {
      sshPorts.delete(port);
      process.off('exit', kill);
      kill();
      await ended;
    },
  };
}

/** Returns the public key. One round of key derivation keeps unlocking it quick. */
function makeKey(path, passphrase) {
  execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-a', '1', '-C', 'test', '-N', passphrase, '-f', path]);
  return readFileSync(`${path}.pub`, 'utf8');
}

async function freePort() {
  const server = createServer().listen(0, HOST);
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

function listening(server, ended) {
  return new Promise((resolve, reject) => {
    let log = '';
    const timer = setTimeout(() => server.kill(), START_TIMEOUT_MS);
    server.stderr.setEncoding('utf8').on('data', (text) => {
      log += text;
      if (!log.includes('Server listening')) return;
      clearTimeout(timer);
      resolve();
    });
    void ended.then((cause) => {
      clearTimeout(timer);
      reject(new Error(`${SSHD} (Debian's openssh-server) did not start: ${log || cause}`));
    });
  });
}
