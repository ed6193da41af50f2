/**
 * `npm run test:sandbox`: the shell and state suites with every terminal confined, and the sandbox's own tests.
 * Root can name an ordinary user to run them as, in TEST_USER. Arguments replace the list of files.
 */
import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, mkdtempSync, readFileSync, rmdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { ROOT } from '../support/product.mjs';

const SUITES = ['state', 'input', 'waiting', 'innerShells'].map((name) => `test/tools/${name}.test.mjs`);
const chosen = process.argv.length > 2 ? process.argv.slice(2) : [...SUITES, 'test/sandbox'];

/** These options keep vitest from writing in the project, which the user may not own. */
const VITEST = [
  'node_modules/vitest/vitest.mjs',
  'run',
  '--project',
  'engine',
  '--configLoader',
  'native',
  '--no-cache',
];

function run([file, ...args]) {
  const env = { ...process.env, TEST_SANDBOX: '1' };
  return spawnSync(file, args, { cwd: ROOT, env, stdio: 'inherit' }).status ?? 1;
}

/**
 * The project may lie in a folder that only root can enter, so the user sees it mounted on another. ssh and tmux need
 * a login shell, which a system's own users lack, so the user also sees a copy of /etc/passwd that gives them one.
 */
function runAs(user) {
  const view = mkdtempSync(join(tmpdir(), 'at-project-'));
  chmodSync(view, 0o755);
  const group = execFileSync('id', ['-g', user], { encoding: 'utf8' }).trim();
  const inView = (text) => text.replaceAll(resolve(ROOT), view);
  const passwd = `${view}.passwd`;
  const accounts = readFileSync('/etc/passwd', 'utf8').replace(/:[^:\n]*\/nologin$/gm, ':/bin/sh');
  writeFileSync(passwd, accounts, { flag: 'wx', mode: 0o644 });
  const mount = 'mount --bind "$0.passwd" /etc/passwd && mount --bind . "$0" && cd "$0" && exec "$@"';
  try {
    return run([
      ...['unshare', '--mount', 'sh', '-c', mount, view],
      // sshd gives each terminal to this group.
      ...['setpriv', '--reuid', user, '--regid', group, '--groups', 'tty'],
      ...['env', `HOME=${view}`, `USER=${user}`, `PATH=${inView(process.env.PATH)}`],
      ...[inView(process.execPath), ...VITEST, ...chosen],
    ]);
  } finally {
    rmSync(passwd);
    rmdirSync(view);
  }
}

process.exit(process.env.TEST_USER ? runAs(process.env.TEST_USER) : run([process.execPath, ...VITEST, ...chosen]));
