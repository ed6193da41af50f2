import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { EXTENSION_ID } from '../support/product.mjs';
import { testWith } from '../support/programs.mjs';
import { api, logText, setSetting, tabNames, useEditor } from './extension.mjs';

/** Has the API of the Python Environments extension, which is in no registry that the tests can install from. */
const PYTHON_ENVIRONMENTS = {
  'package.json': JSON.stringify({
    ...{ publisher: 'ms-python', name: 'vscode-python-envs', version: '1.0.0', engines: { vscode: '^1.105.0' } },
    ...{ main: 'main.js', activationEvents: ['onStartupFinished'] },
    contributes: { configuration: { properties: { 'python-envs.terminal.autoActivationType': { type: 'string' } } } },
  }),
  'main.js': `
    exports.activate = () => {
      const changes = new (require('vscode').EventEmitter)();
      let selected;
      return {
        getEnvironment: async () => selected,
        setEnvironment: (scope, environment) => changes.fire({ uri: scope, new: (selected = environment) }),
        onDidChangeEnvironment: changes.event,
      };
    };`,
};

const editor = useEditor({
  env: { SHELL: '/bin/bash' },
  extensions: { 'ms-python.vscode-python-envs-1.0.0': PYTHON_ENVIRONMENTS },
  files: { 'notes.txt': 'Notes\n', 'more.txt': 'More\n' },
  // As version managers do.
  homeFiles: { '.bashrc': 'PATH=/usr/bin:$PATH' },
});

const run = (command) => api(editor, 'run', { command });
const output = async (command) => (await run(command)).output;

/** Has another extension change the variables of the window's terminals. */
function contribute(how, name, value, options) {
  onTestFinished(() =>
    editor.evaluate((_vscode, _arg, _model, context) => context.environmentVariableCollection.clear()),
  );
  return editor.evaluate(
    (_vscode, { how, args }, _model, context) => context.environmentVariableCollection[how](...args),
    { how, args: options ? [name, value, options] : [name, value] },
  );
}

testWith('git')("a terminal has an ordinary one's variables: other extensions', and git's askpass", async () => {
  await editor.activation('vscode.git');
  await contribute('replace', 'FROM_EXTENSION', 'two\nlines');
  await contribute('prepend', 'PATH', '/extension/bin:');
  const file = join(editor.home, 'ordinary');
  await editor.evaluate(
    ({ window }, file) =>
      void window.createTerminal('ordinary', '/bin/sh', ['-c', `env -0 >${file}.new; mv ${file}.new ${file}`]),
    file,
  );
  await expect.poll(() => existsSync(file)).toBe(true);
  await api(editor, 'spawn', { command: '/bin/sh', args: ['-c', `env -0 >${file}.ours`], waitFor: 'exit' });

  const [ordinary, ours] = [file, `${file}.ours`].map((path) => readFileSync(path, 'utf8').split('\0'));
  const lacking = ordinary.filter((entry) => !ours.includes(entry)).map((entry) => entry.split('=')[0]);
  const oursByDesign = /^(SHLVL|OLDPWD|_|TERM.*|TMUX.*|.*PAGER|LANG|LC_.*|VSCODE_(NONCE|IPC_HOOK_CLI)|CODE_SERVER_.*)$/;
  expect(lacking.filter((name) => !oursByDesign.test(name))).toEqual([]);
  expect(ours).toContain('FROM_EXTENSION=two\nlines');
  expect(await output('test -x "$GIT_ASKPASS" && echo $PATH')).toContain('/extension/bin:');
  await expect.poll(() => tabNames(editor)).toEqual([expect.stringMatching(/^t/), expect.stringMatching(/^t/)]);
});

test('a change reaches an agent that has a shell open, in a new shell in the same directory', async () => {
  const before = await run('cd /tmp');
  await contribute('prepend', 'PATH', '/late/bin:', { applyAtProcessCreation: false, applyAtShellIntegration: true });
  const notes = [];
  const firstOnPath = async () => {
    const result = await run('echo ${PATH%%:*} $PWD');
    notes.push(...(result.notes ?? []));
    return result.output;
  };
  await expect.poll(firstOnPath, { interval: 500 }).toBe('/late/bin /tmp');
  expect(notes).toEqual([expect.stringMatching(new RegExp(`^${before.id} .*environment`))]);
});

test('a warm call opens no hidden terminal', async () => {
  await run('true');
  const opened = await editor.evaluate(async ({ extensions, window }, id) => {
    let count = 0;
    const listener = window.onDidOpenTerminal(({ creationOptions }) => (count += Number(!('pty' in creationOptions))));
    const started = Date.now();
    for (let call = 0; call < 20; call++) await extensions.getExtension(id).exports.run({ command: 'true' });
    listener.dispose();
    return { count, checksDue: Math.floor((Date.now() - started) / 5000) + 1 };
  }, EXTENSION_ID);
  expect(opened.count).toBeLessThanOrEqual(opened.checksDue);
});

testWith('python3')('the selected Python environment comes first, whatever the start-up files do', async () => {
  const [one, two] = ['one', 'two env'].map((name) => join(editor.workspace, name));
  for (const folder of [one, two]) execFileSync('python3', ['-m', 'venv', '--without-pip', folder]);
  const select = (sysPrefix) =>
    editor.evaluate(
      async ({ extensions }, environment) =>
        (await extensions.getExtension('ms-python.vscode-python-envs').activate()).setEnvironment(
          undefined,
          environment,
        ),
      sysPrefix && { sysPrefix },
    );
  onTestFinished(() => select());
  const script = 'import sys; print(sys.prefix)';
  const prefix = () => output(`python3 -c '${script}'`);

  await select(one);
  expect(await prefix()).toBe(one);
  expect((await api(editor, 'spawn', { command: 'python', args: ['-c', script], waitFor: 'exit' })).output).toBe(one);
  await select(two);
  await expect.poll(prefix).toBe(two);

  await setSetting(editor, 'python-envs.terminal.autoActivationType', 'off');
  await expect.poll(() => output('echo "[$VIRTUAL_ENV]"')).toBe('[]');
});

test("a remote window's own command opens a file in it, also from a shell that has outlived a reload", async () => {
  // The desktop editor's `code` is an ordinary program, which needs no variables.
  const isRemote = await editor.evaluate(({ env }) => env.remoteName !== undefined);
  const activeFile = () => editor.evaluate(({ window }) => window.activeTextEditor?.document.fileName);
  const { id, output: browser } = await run('KEPT=yes; echo "$BROWSER"');
  if (isRemote) {
    expect(browser).toMatch(/helpers\/browser\.sh$/);
    await run('code-server notes.txt');
    await expect.poll(activeFile).toBe(join(editor.workspace, 'notes.txt'));
  }

  await editor.reload();
  await editor.activation(EXTENSION_ID);
  await expect.poll(() => tabNames(editor)).toContain(`${id} bash`);
  await api(editor, 'spawn', { command: 'true', waitFor: 'exit' });
  expect(await run('echo $KEPT')).toMatchObject({ id, output: 'yes' });
  if (isRemote) {
    await run('code-server more.txt');
    await expect.poll(activeFile).toBe(join(editor.workspace, 'more.txt'));
  }
  expect(await logText(editor)).not.toContain('[warning]');
});
