import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { writeFiles } from '../../support/files.mjs';
import { startMcpClient } from '../../support/mcpClient.mjs';

const PACKAGES = fileURLToPath(new URL('../../../node_modules', import.meta.url));
const PROGRAMS = fileURLToPath(new URL('programs', import.meta.url));
const PATH = [dirname(process.execPath), join(PACKAGES, '.bin'), process.env.PATH, '/usr/sbin'].join(delimiter);

export function isInstalled(program) {
  return PATH.split(delimiter).some((folder) => existsSync(join(folder, program)));
}

/** An MCP server in a folder that is its home too, and holds the files that the situations use. */
export async function openStage(folder, { probe, sshServer }) {
  furnish(folder);
  if (sshServer) {
    writeLauncher(join(folder, 'remote'), ['ssh', ...sshServer.sshArgs]);
    writeLauncher(join(folder, 'remote-locked'), ['ssh', ...sshServer.passphraseArgs]);
  }
  const env = { PATH, HOME: folder, SHELL: 'bash', LANG: 'C.UTF-8', TMUX_TMPDIR: folder };
  const server = await startMcpClient({
    cwd: folder,
    env: { ...env, AGENT_TERMINALS_RUNTIME: join(folder, 'run'), AGENT_TERMINALS_KERNEL_PROBE: probe ? '1' : '0' },
  });
  return { ...server, folder };
}

function furnish(folder) {
  cpSync(PROGRAMS, folder, { recursive: true });
  symlinkSync(PACKAGES, join(folder, 'node_modules'));
  const lines = (count, line) => Array.from({ length: count }, (_, index) => `${line(index + 1)}\n`).join('');
  const vitest = (body) => `import { test } from 'vitest';\ntest('it', ${body}, 60_000);\n`;
  const files = {
    'long.txt': lines(500, (n) => `line ${n}`),
    'big.c': lines(20_000, (n) => `int f${n}(int x) { int s = 0; while (x--) s += x * s % ${n + 1}; return s; }`),
    'types/tsconfig.json': '{ "compilerOptions": { "noEmit": true, "types": [], "lib": ["es5"] } }',
    'types/main.ts': 'export const answer: number = 42;\n',
    'quick/a.test.mjs': vitest('() => {}'),
    'slow/a.test.mjs': vitest('() => new Promise((done) => setTimeout(done, 30_000))'),
    'repo/notes.txt': 'old\n',
    'vitest.config.mjs': "export default { cacheDir: '.cache' };\n",
    '.gitconfig': '[user]\nname = Bench\nemail = bench@example.com\n',
    '.zshrc': '',
    // The server would otherwise outlive the terminal that started it.
    '.tmux.conf': 'set -g exit-unattached on\nset -g default-command bash\n',
  };
  writeFiles(folder, files);
  // An agent of its own, which ends with the command.
  const pinentry = PATH.split(delimiter)
    .map((bin) => join(bin, 'pinentry-tty'))
    .find(existsSync);
  const agent = `gpg-agent --pinentry-program ${pinentry} --daemon gpg --no-symkey-cache "$@"`;
  writeFileSync(
    join(folder, 'gpg-tty'),
    `#!/bin/sh\nexport GPG_TTY=$(tty) GNUPGHOME=$(mktemp -d "$PWD/gpg-XXXX")\nexec ${agent}\n`,
    { mode: 0o755 },
  );
  if (!isInstalled('git')) return;
  execFileSync('sh', ['-c', 'git init -q && git add . && git commit -qm first && echo new > notes.txt'], {
    cwd: join(folder, 'repo'),
    env: { PATH, HOME: folder },
    stdio: 'ignore',
  });
}

function writeLauncher(path, words) {
  const quoted = words.map((word) => `'${word.replaceAll("'", `'\\''`)}'`);
  writeFileSync(path, `#!/bin/sh\nexec ${quoted.join(' ')} "$@"\n`, { mode: 0o755 });
}
