/** Ways into a shell that we did not start. Each gives the command that enters `shell`, and that shell's home. */
import { chmodSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { spawnSync } from 'node:child_process';
import { onTestFinished } from 'vitest';
import { quote } from '../../src/text/quoting';
import { writeFiles } from './files.mjs';
import { findProgram } from './programs.mjs';
import { openFolder } from './sandbox.mjs';
import { startSshServer } from './sshServer.mjs';

const words = (...argv) => argv.map((word) => quote(word, 'posix')).join(' ');

/** A home whose shells save each line at once, as many people's do. */
export function farHome(home = join(openFolder(), 'home')) {
  mkdirSync(join(home, '.local/share/fish/generated_completions'), { recursive: true });
  return writeFiles(home, {
    '.bashrc': `PS1='far$ ' HISTFILE=~/history PROMPT_COMMAND='history -a'\n`,
    '.zshrc': `PS1='far%% ' HISTFILE=~/history HISTSIZE=99 SAVEHIST=99; setopt share_history\n`,
    '.config/fish/config.fish': 'set -g fish_greeting\n',
    history: 'echo earlier\n',
  });
}

const startOf = (shell) => (shell === 'busybox' ? 'busybox ash' : shell);

export async function overSsh(shell) {
  const folder = openFolder();
  const server = await startSshServer(folder);
  onTestFinished(server.stop);
  const ssh = words('ssh', '-t', ...server.sshArgs);
  return { ssh, enter: `${ssh} 'exec ${startOf(shell)}'`, home: farHome(join(folder, 'home')) };
}

/** Its own mounts, processes and host name, with none of our files in sight. */
export function inContainer(shell) {
  const home = farHome();
  const system = ['/usr', '/bin', '/lib', '/lib64', '/etc'].flatMap((path) => ['--ro-bind-try', path, path]);
  const own = [
    '--dev',
    '/dev',
    '--proc',
    '/proc',
    '--tmpfs',
    '/tmp',
    '--bind',
    home,
    '/home/far',
    '--chdir',
    '/home/far',
  ];
  const env = [
    '--clearenv',
    '--setenv',
    'HOME',
    '/home/far',
    '--setenv',
    'TERM',
    'xterm',
    '--setenv',
    'LANG',
    'C.UTF-8',
  ];
  const box = words(
    'bwrap',
    '--unshare-all',
    '--hostname',
    'box',
    ...system,
    ...own,
    ...env,
    '--setenv',
    'PATH',
    '/usr/bin:/bin',
  );
  // As a container's runtime does, script gives the shell a terminal of its own.
  return { enter: `${box} script -qec '${startOf(shell)}' /dev/null`, home };
}

export function asNobody(shell) {
  const home = farHome();
  chmodSync(join(home, '..'), 0o755);
  spawnSync('chown', ['-R', 'nobody', home]);
  return { enter: `(cd ${home} && HOME=${home} su -m -s ${findProgram(shell)} nobody)`, home };
}

export function inTmux(shell, home = farHome()) {
  const tmux = ['tmux', '-f', '/dev/null', '-S', join(openFolder(), 'tmux')];
  onTestFinished(() => void spawnSync(tmux[0], [...tmux.slice(1), 'kill-server']));
  return { tmux, enter: `env HOME=${home} ${tmux.join(' ')} new -c ${home} ${startOf(shell)}`, home };
}
