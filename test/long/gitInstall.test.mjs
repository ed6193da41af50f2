import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { expectInstallToRun, run } from '../support/install.mjs';
import { ROOT } from '../support/product.mjs';
import { testWith } from '../support/programs.mjs';
import { scratchFolder } from '../support/scratch.mjs';

testWith('git')('installed from a git URL, it builds itself and runs a command', async () => {
  const repository = scratchFolder();
  const files = run(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
  for (const file of files.filter((name) => name !== '' && existsSync(join(ROOT, name)))) {
    cpSync(join(ROOT, file), join(repository, file));
  }
  run(repository, 'git', 'init', '-q');
  run(repository, 'git', 'add', '-A');
  run(repository, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '-qm', 'All');
  await expectInstallToRun(`git+file://${repository}`);
});
