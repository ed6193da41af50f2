import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PNG } from 'pngjs';
import { expect, onTestFinished, test } from 'vitest';
import { BUILD_TOOLS } from '../../scripts/editor/embeddedInstall.mjs';
import { EXTENSION_ID, ROOT } from '../support/product.mjs';
import { testWith } from '../support/programs.mjs';
import { answer, api, hostsOf, hueOf, idOf, logText, ours, setSetting, terminals, useEditor } from './extension.mjs';

const editor = useEditor({
  settings: { 'agentTerminals.allow': ['git status'], 'agentTerminals.deny': ['touch'] },
  workspaceSettings: {
    'agentTerminals.allow': ['mkdir'],
    'agentTerminals.deny': ['rmdir'],
    'agentTerminals.shell': '/bin/false',
  },
  files: { 'notes.txt': 'first line\n', 'index.html': '<h1>Hello</h1>\n' },
});

const inWorkspace = (name) => join(editor.workspace, name);

async function allowed(chat, tool, input) {
  const result = chat.call(tool, input);
  await answer(editor, 'Copilot wants to', 'Allow');
  return result;
}

test('the tools are offered as one set, in fewer characters than the built-in four, and no host is started', async () => {
  const chat = await editor.startChat('Which tools do you have?');
  const offered = await chat.tools();
  await chat.finish();
  const size = (pattern) => JSON.stringify(offered.filter(({ name }) => pattern.test(name))).length;
  expect(offered.filter(({ name }) => name.includes('pty_'))).toHaveLength(10);
  expect(size(/pty_/)).toBeLessThan(Math.min(10_505, size(/^(run_in|send_to|kill)_terminal$|^get_terminal_output$/)));
  expect(hostsOf(editor)).toEqual([]);

  const onlyOurs = await editor.startChat('Use the set.', { toolsInclude: [EXTENSION_ID] });
  const names = (await onlyOurs.tools()).map(({ name }) => name);
  await onlyOurs.finish();
  expect(names.filter((name) => name.startsWith('pty_'))).toHaveLength(10);
  expect(names).not.toContain('run_in_terminal');
});

test('a failing command gives its output and exit code, and shows in the panel without taking the focus', async () => {
  const chat = await editor.startChat('Run the checks.');
  await editor.page.locator('.interactive-input-editor:visible').first().click();
  const { text } = await allowed(chat, 'pty_run', {
    command: String.raw`printf '\033[31mchecks %s\033[0m\n' failed; (exit 3)`,
  });
  expect(text).toMatch(/^t\d+ idle, exit code 3\nchecks failed$/);
  await expect.poll(editor.panelText).toMatch(/^checks failed$/m);
  await expect.poll(() => hueOf(editor, 'checks failed')).toBe('red');
  expect(await editor.page.locator('.xterm-helper-textarea:focus').count()).toBe(0);
  await chat.finish();
});

testWith('python3')('python3 answers 42, and one trust covers the steps that follow', async () => {
  const chat = await editor.startChat('What is six times seven? Ask Python.');
  const id = idOf(await allowed(chat, 'pty_run', { command: 'python3 -q' }));
  const product = chat.call('pty_write', { id, text: '6*7' });
  await answer(editor, '6*7', 'Allow and Trust');
  expect((await product).text).toBe(`${id} waiting for input\n6*7\n42\n>>> `);
  await ours(editor, 'show', id);
  await expect.poll(editor.panelText).toMatch(/>>> 6\*7\n42\n>>>$/);

  expect((await chat.call('pty_write', { id, text: 'exit()' })).text).toContain('idle, exit code 0');
  const beneath = chat.call('pty_write', { id, text: 'mkdir beneath' });
  await answer(editor, /wants to run a command.*mkdir beneath/, 'Deny');
  await beneath;
  await chat.finish();
});

testWith('python3')('a web server is started, waited for, searched and stopped with Ctrl+C', async () => {
  const chat = await editor.startChat('Serve this folder, check that the page loads, then stop the server.');
  await chat.say('I will start the server and wait until it is ready.');
  const started = await allowed(chat, 'pty_run', {
    command: 'python3 -m http.server 0 -b 127.0.0.1',
    until: String.raw`port \d+ `,
  });
  const id = idOf(started);
  const base = `http://127.0.0.1:${/port (\d+)/.exec(started.text)[1]}`;
  for (const path of ['/index.html', '/missing.css', '/notes.txt']) await fetch(base + path);
  await chat.call('pty_poll', { id, until: 'notes.txt' });
  expect((await chat.call('pty_read', { id, pattern: 'GET.* 404' })).text).toMatch(
    /1 of 1 matches.*\n\d+: .*GET \/missing.css/,
  );
  expect((await chat.call('pty_keys', { id, keys: ['C-c'] })).text).toMatch(
    /idle, exit code 0\n[^]*Keyboard interrupt/,
  );
  await expect.poll(editor.panelText).toContain('GET /missing.css');
  await expect(fetch(base)).rejects.toThrow();
  await chat.finish('The page loads, but `/missing.css` gives a 404. I have stopped the server.');
});

testWith('vim')('a file is edited and saved in vim by keys', async () => {
  const chat = await editor.startChat('Add a line to notes.txt in vim.');
  const opened = await allowed(chat, 'pty_spawn', { command: 'vim', args: ['-u', 'NONE', 'notes.txt'] });
  const id = idOf(opened);
  expect(opened.text).toContain('[screen]\nfirst line\n~');
  await allowed(chat, 'pty_keys', { id, keys: ['o', 'second line', 'Escape'] });
  await expect.poll(editor.panelText).toMatch(/^first line\nsecond line\n~/);
  expect((await allowed(chat, 'pty_keys', { id, keys: [':wq', 'Enter'] })).text).toContain('exited, exit code 0');
  expect(readFileSync(inWorkspace('notes.txt'), 'utf8')).toBe('first line\nsecond line\n');
  await chat.finish();
});

test('what a person types into the panel is read, and never typed over', async () => {
  const chat = await editor.startChat('Read what I type.');
  const id = idOf(await allowed(chat, 'pty_run', { command: 'read -p "Name? " name; echo "Hello, $name"' }));
  await expect.poll(editor.panelText).toMatch(/Name\?$/);
  await editor.typeInPanel('Ad');
  await expect.poll(editor.panelText).toMatch(/Name\? Ad$/);
  expect((await chat.call('pty_write', { id, text: 'robot' })).text).toContain('A person is in the middle of typing');
  await editor.typeInPanel('a\n');
  const { text } = await chat.call('pty_poll', { id, waitFor: 'exit' });
  expect(text).toBe(`${id} idle, exit code 0\nA person has typed in this terminal.\nAda\nHello, Ada`);
  await chat.finish();
});

test("a call that is denied runs nothing, and the workspace's own allow rule does not spare it the question", async () => {
  const chat = await editor.startChat('Make a folder.');
  const result = chat.call('pty_run', { command: 'mkdir denied' });
  await answer(editor, `Copilot wants to run a command (Directory: ${editor.workspace}): mkdir denied`, 'Deny');
  expect((await result).text).toContain('The person did not allow this');
  expect([existsSync(inWorkspace('denied')), await terminals(editor)]).toEqual([false, []]);
  await chat.finish();
});

testWith(...BUILD_TOOLS)(
  "the user's allow rule runs unasked, deny rules of user and workspace refuse, and all of it is logged",
  async () => {
    const chat = await editor.startChat('Look around.');
    expect((await chat.call('pty_run', { command: 'git status' })).text).toContain('not a git repository');
    expect((await chat.call('pty_run', { command: 'git status; touch x' })).text).toContain('Denied: the rule "touch"');
    expect((await chat.call('pty_run', { command: 'rmdir x' })).text).toContain('Denied: the rule "rmdir"');
    await chat.finish();
    await expect
      .poll(() => logText(editor))
      .toMatch(
        /Copilot: run a command: "git status".*Allowed by the rule "git status"[^]*Copilot: pty_run was refused. Denied/,
      );
  },
);

test('each chat has its own shell', async () => {
  const first = await editor.startChat('Go to the root.');
  const moved = await first.call('pty_run', { command: 'git status', cwd: '/' });
  await first.finish();
  const second = await editor.startChat('Where are you?');
  const own = await allowed(second, 'pty_run', { command: 'pwd' });
  await second.finish();
  expect(own.text.split('\n').at(-1)).toBe(editor.workspace);
  expect(idOf(own)).not.toBe(idOf(moved));
});

test('the first request has the skill and the instructions, in under 600 characters, and a setting drops the latter', async () => {
  const firstRequest = async () => {
    const chat = await editor.startChat('Hello.');
    const text = (await chat.messages()).join('\n');
    await chat.finish();
    return text;
  };
  const read = (file) => readFileSync(join(ROOT, 'chat', file), 'utf8');
  const [, skill] = /^description: (.*)/m.exec(read('agent-terminals/SKILL.md'));
  const instructions = read('terminals.instructions.md').split('---').at(-1).trim();
  const withBoth = await firstRequest();
  expect(withBoth).toContain(skill);
  expect(withBoth).toContain(instructions);
  expect(skill.length + instructions.length).toBeLessThan(600);

  await setSetting(editor, 'agentTerminals.instructions', false);
  onTestFinished(() => setSetting(editor, 'agentTerminals.instructions'));
  expect(await firstRequest()).not.toContain(instructions);
});

test("the custom agent has our tools and the editing tools, in place of VS Code's terminal", async () => {
  const chat = await editor.startChat('Which tools do you have?', { mode: 'Terminals' });
  const names = (await chat.tools()).map(({ name }) => name);
  await chat.finish();
  expect(names.filter((name) => name.startsWith('pty_'))).toHaveLength(10);
  expect(names).toEqual(expect.arrayContaining(['read_file', 'create_file']));
  expect(names).not.toContain('run_in_terminal');
});

test('the editor refuses proposed API, as it does for users', async () => {
  await expect(editor.evaluate(({ window }) => void window.onDidWriteTerminalData(() => {}))).rejects.toThrow(
    'CANNOT use API proposal',
  );
});

test('stopping the chat cancels the wait, and leaves the program and its output', async () => {
  const chat = await editor.startChat('Wait for it.');
  const result = chat.call('pty_run', { command: 'echo begun; sleep 600', timeoutMs: 600_000 });
  await answer(editor, 'sleep 600', 'Allow');
  await expect.poll(editor.panelText).toMatch(/^begun$/m);
  await chat.cancel();
  await result;
  const [{ id }] = await terminals(editor);
  expect(await api(editor, 'poll', { id, waitFor: 'output' })).toMatchObject({ state: 'running', output: 'begun\n' });
});

test('the model gets a picture of the screen', async () => {
  const chat = await editor.startChat('What does it look like?');
  const { id } = await api(editor, 'spawn', { command: 'echo shown', cols: 30, rows: 5, waitFor: 'exit' });
  const { text, pictures } = await chat.call('pty_screen', { id, image: true });
  expect(text).toMatch(/\nshown/);
  expect(pictures.map((png) => PNG.sync.read(Buffer.from(png, 'base64')))).toMatchObject([{ width: 300, height: 100 }]);
  await chat.finish();
});
