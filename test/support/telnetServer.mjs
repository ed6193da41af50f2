import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { findProgram } from './programs.mjs';
import { scratchFolder } from './scratch.mjs';
import { startTcpServer } from './tcpServer.mjs';

/**
 * A real telnetd on a free loopback port, for a test made with `testWith('telnetd')`. It asks "login: " and
 * "Password: " with a login program of its own, so no system account is involved, and then runs sh with `prompt`.
 */
export async function startTelnetServer() {
  const account = { user: 'tester', password: `pw-${crypto.randomUUID().slice(0, 8)}`, prompt: 'remote$ ' };
  const folder = scratchFolder();
  const login = join(folder, 'login');
  writeFileSync(login, loginScript(account, folder), { mode: 0o700 });

  const daemons = [];
  onTestFinished(() => Promise.all(daemons.map(stop)));
  // As inetd does: the connection becomes the daemon's standard input and output.
  const server = await startTcpServer(
    (socket) => {
      const args = ['--no-hostinfo', `--exec-login=${login}`];
      daemons.push(spawn(findProgram('telnetd'), args, { stdio: [socket, socket, 'ignore'] }));
      socket.destroy();
    },
    { pauseOnConnect: true },
  );
  return { host: server.host, port: server.port, ...account };
}

function loginScript({ user, password, prompt }, home) {
  return `#!/bin/sh
PATH=/usr/bin:/bin
while :; do
  printf 'login: '; read -r user || exit 1
  stty -echo; printf 'Password: '; read -r password || exit 1; stty echo; echo
  [ "$user" = '${user}' ] && [ "$password" = '${password}' ] && break
  echo 'Login incorrect'
done
cd '${home}' && exec env PATH="$PATH" HOME='${home}' PS1='${prompt}' sh -i
`;
}

async function stop(daemon) {
  if (daemon.kill('SIGKILL')) await once(daemon, 'exit');
}
