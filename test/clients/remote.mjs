import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { startSshServer } from '../support/sshServer.mjs';

/** Makes `cwd` a repository whose origin is behind a loopback sshd. The only key is in the ssh-agent that `env` names. */
export async function startRemote(folder, { cwd, env }) {
  const server = await startSshServer(folder);
  const socket = join(folder, 'agent');
  const agent = spawn('ssh-agent', ['-D', '-a', socket], { stdio: ['ignore', 'pipe', 'ignore'] });
  // It prints its variables once it listens.
  await once(agent.stdout, 'data');
  env.SSH_AUTH_SOCK = socket;
  const run = (program, ...args) => execFileSync(program, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' }).trim();
  const after = (option) => server.sshArgs[server.sshArgs.indexOf(option) + 1];
  run('ssh-add', after('-i'));
  rmSync(after('-i'));

  const origin = join(folder, 'origin.git');
  run('git', 'init', '-q', '--bare', origin);
  run('git', 'init', '-q');
  run('git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '-q', '--allow-empty', '-m', 'One');
  run('git', 'remote', 'add', 'origin', `ssh://${server.sshArgs.at(-1)}:${after('-p')}${origin}`);
  const options = `-F /dev/null -o IdentityFile=none -o BatchMode=yes -o UserKnownHostsFile=${join(folder, 'known_hosts')}`;
  run('git', 'config', 'core.sshCommand', `ssh ${options}`);
  return {
    subjects: () => run('git', '-C', origin, 'log', '--all', '--format=%s'),
    async stop() {
      agent.kill();
      await server.stop();
    },
  };
}
