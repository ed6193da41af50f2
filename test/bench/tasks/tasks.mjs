/**
 * Fixed tasks, each played as a model would with only the tools' descriptions and default waits. `isNew` says whether
 * the tools are today's or 0.1.0's. `call` gives the model's text. A task throws if that lacks something that it needs.
 */
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DEV_SERVER } from '../../support/devServer.mjs';
import { writeFiles } from '../../support/files.mjs';

const range = (count) => Array.from({ length: count }, (_, index) => index);
const idIn = (text) => /^t\d+/.exec(text)[0];

async function failingBuild({ call, cwd }) {
  const lines = range(20_000).map((n) => `[${n + 1}/20000] Building CXX object src/CMakeFiles/unit_${n}.cpp.o`);
  lines.splice(9000, 0, "src/cart.cpp:41:9: error: 'total' was not declared in this scope", '   41 |   return total;');
  writeFiles(cwd, { 'build.log': `${lines.join('\n')}\nninja: build stopped: subcommand failed.\n` });
  let text = await call('pty_run', { command: 'cat build.log; (exit 1)' });
  const id = idIn(text);
  if (!text.includes('error:')) {
    const [, number] = /^(\d+): .*error:/m.exec(await call('pty_read', { id, pattern: 'error' }));
    text = await call('pty_read', { id, offset: number - 1, limit: 5 });
  }
  assert.match(text, /'total' was not declared.*\n.*return total;/);
}

async function gdbSteps({ call, cwd }) {
  const body = range(60).map((n) => `  total = total * 3 + ${n}; /* step ${n} of the checksum */`);
  writeFiles(cwd, { 'sum.c': `int main(void) {\n  unsigned total = 0;\n${body.join('\n')}\n  return total;\n}\n` });
  execFileSync('gcc', ['-g', '-o', 'sum', 'sum.c'], { cwd });
  const id = idIn(await call('pty_spawn', { command: 'gdb', args: ['-q', '-nx', '-tui', 'sum'] }));
  await call('pty_write', { id, text: 'start' });
  for (const step of range(20)) {
    assert.match(await call('pty_write', { id, text: 'next' }), new RegExp(`L${step + 3}\\b`));
  }
}

async function vimEdit({ call, cwd }) {
  const lines = range(80).map((n) => `option_${n} = ${n * 7}  # the value that option ${n} has by default`);
  writeFiles(cwd, { 'app.conf': `${lines.join('\n')}\n` });
  const id = idIn(await call('pty_spawn', { command: 'vim', args: ['--clean', 'app.conf'] }));
  await call('pty_keys', { id, keys: ['/option_12 ', 'Enter'] });
  assert.match(await call('pty_keys', { id, keys: ['ww', 'cw', '5000', 'Escape'] }), /option_12 = 5000/);
  assert.match(await call('pty_keys', { id, keys: ['o', 'retries = 3', 'Escape'] }), /retries = 3/);
  await call('pty_keys', { id, keys: ['j', 'dd'] });
  assert.match(await call('pty_keys', { id, keys: [':w', 'Enter'] }), /written/);
  assert.match(await call('pty_keys', { id, keys: [':q', 'Enter'] }), /exit code 0/);
  assert.match(readFileSync(join(cwd, 'app.conf'), 'utf8'), /option_12 = 5000.*\nretries = 3\noption_14/);
}

async function devServer({ call, cwd, isNew }) {
  writeFiles(cwd, { 'dev.js': DEV_SERVER });
  const ready = isNew ? { server: true } : { until: 'Local: \\S+\\n' };
  const started = await call('pty_run', { command: 'node dev.js', ...ready });
  const id = idIn(started);
  assert.match(await call('pty_write', { id, text: 'h' }), /r: restart/);
  await fetch(`${/http:\S+/.exec(started)[0]}boom`);
  assert.match(await call('pty_poll', { id }), /cart is undefined\n.*cart.js:7/);
  assert.match(await call('pty_keys', { id, keys: ['C-c'] }), /exit code 130/);
}

/** Which one fails is not known beforehand. The others are stopped once one has. */
async function parallelJobs({ call, cwd, isNew }) {
  writeFiles(cwd, {
    'job.sh':
      'for n in $(seq $1); do echo "case $n of $1 passed"; sleep 0.02; done\n[ -z "$2" ] || { echo "FAIL $2"; exit 1; }\n',
  });
  const ids = [];
  for (const args of ['400', '250', '50 cart']) {
    ids.push(idIn(await call('pty_run', { command: `sh job.sh ${args}`, timeoutMs: 0 })));
  }
  const running = new Set(ids);
  let text = '';
  while (!text.includes('FAIL cart')) {
    text = await call('pty_poll', isNew ? { ids: [...running] } : { id: [...running][0] });
    running.delete(idIn(text));
  }
  for (const id of running) await call('pty_keys', { id, keys: ['C-c'] });
}

export const TASKS = {
  'a failing build of 20,000 lines': failingBuild,
  "twenty steps in gdb's TUI": gdbSteps,
  'an edit in vim': vimEdit,
  "a dev server's start, error and stop": devServer,
  'three parallel jobs': parallelJobs,
};
