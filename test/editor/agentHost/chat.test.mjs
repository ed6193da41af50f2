import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { answer, idOf, logText, screenshots, statusItem, terminals, toast, useEditor } from '../extension.mjs';
import { launchWithAgentHost, PREFIX } from './launch.mjs';
import { textOf } from '../../support/model/apiFormats.mjs';

const editor = useEditor(
  { settings: { 'agentTerminals.deny': ['rmdir'] }, files: { 'index.html': '<h1>Hello</h1>\n' } },
  launchWithAgentHost,
);

const inWorkspace = (name) => join(editor.workspace, name);
const linesOf = ({ system, messages }) =>
  [system, ...messages.map(({ content }) => content)].flatMap((content) => textOf(content).split('\n'));

async function startChat(request) {
  const chat = await editor.startChat(request);
  await chat.load('pty_run', 'pty_write', 'pty_keys', 'pty_poll');
  return chat;
}

async function allowed(chat, tool, input) {
  const result = chat.call(tool, input);
  await answer(editor, input.command ?? input.text, 'Allow');
  return result;
}

test('the first request says when to use the tools and how to load them, in under 600 characters', async () => {
  const chat = await editor.startChat('Start the server.');
  const lines = linesOf(chat.firstRequest);
  expect(lines).toContain(`${PREFIX}pty_run`);
  const ours = lines.filter((line) => /^- .*terminals/i.test(line)).join('\n');
  expect(ours).toMatch(/interactive.*long-running.*pty_run.*tool search/);
  expect(ours).toMatch(/Terminals: .*All tools except Bash/);
  expect(ours.length).toBeLessThan(600);

  const [, skill] = /^- (\S*agent-terminals):/m.exec(ours);
  await chat.callBuiltIn('Skill', { skill });
  expect(linesOf(await chat.request()).join('\n')).toContain('Pass `cwd`, as an absolute path');
  await chat.load('pty_run');
  expect((await chat.request()).tools.find(({ name }) => name === `${PREFIX}pty_run`).description).toContain(
    'persistent shell',
  );
  await chat.finish();
});

test('a failing command gives its output and exit code, and shows in the panel', async () => {
  const chat = await startChat('Run the checks.');
  const { text } = await allowed(chat, 'pty_run', { command: 'echo checks failed; (exit 3)' });
  expect(text).toMatch(/^t\d+ idle, exit code 3\nchecks failed$/);
  await expect.poll(editor.panelText).toMatch(/^checks failed$/m);
  await chat.finish();
});

test('python3 answers 42, and one trust covers the steps that follow', async () => {
  const chat = await startChat('What is six times seven? Ask Python.');
  const id = idOf(await allowed(chat, 'pty_run', { command: 'python3 -q' }));
  const product = chat.call('pty_write', { id, text: '6*7' });
  await answer(editor, '6*7', 'Allow and Trust');
  expect((await product).text).toMatch(/^t\d+ waiting for input\n6\*7\n42\n>>>/);
  await expect.poll(editor.panelText).toMatch(/>>> 6\*7\n42\n>>>$/);
  expect((await chat.call('pty_write', { id, text: 'exit()' })).text).toContain('idle, exit code 0');
  await chat.finish();
});

test('a server is started, polled and stopped with Ctrl+C', async () => {
  const chat = await startChat('Serve this folder.');
  const command = 'python3 -m http.server 0 -b 127.0.0.1';
  const started = await allowed(chat, 'pty_run', { command, until: String.raw`port \d+ ` });
  const id = idOf(started);
  const base = `http://127.0.0.1:${/port (\d+)/.exec(started.text)[1]}`;
  await fetch(`${base}/index.html`);
  expect((await chat.call('pty_poll', { id, until: 'index.html' })).text).toMatch(/GET \/index.html.* 200/);
  await expect.poll(editor.panelText).toContain('GET /index.html');
  expect((await chat.call('pty_keys', { id, keys: ['C-c'] })).text).toContain('idle, exit code 0');
  await expect(fetch(base)).rejects.toThrow();
  await chat.finish();
});

test('the cause of every kind of refusal reaches the model', async () => {
  const chat = await startChat('Tidy up.');
  expect((await chat.call('pty_run', { command: 'rmdir x' })).text).toMatch(/^Error: Denied: the rule "rmdir"/);
  expect((await chat.call('pty_poll', { id: 't99' })).text).toMatch(/^Error: No terminal t99/);
  expect((await chat.call('pty_run', { command: 'ls', cwd: 'missing' })).text).toMatch(/^Error: .*missing/);
  expect((await chat.call('pty_run', { command: 'ls', until: '(' })).text).toMatch(/^Error: The pattern/);
  await chat.finish();
});

test("the harness's approval is not the person's: each command waits, and one that is denied does not run", async () => {
  const chat = await startChat('Make two files.');
  await allowed(chat, 'pty_run', { command: 'touch one' });
  const second = chat.call('pty_run', { command: 'touch two' });
  await toast(editor, 'touch two').waitFor();
  await screenshots(editor, 'agent-host-question', { notifications: true });
  await answer(editor, 'touch two', 'Deny');
  expect((await second).text).toMatch(/^Error: The person did not allow this/);
  expect(['one', 'two'].filter((name) => existsSync(inWorkspace(name)))).toEqual(['one']);
  await chat.finish();

  await expect.poll(() => logText(editor)).toMatch(/"touch one".*Allowed by the person, in the window/);
  expect(await logText(editor)).not.toContain('Copilot');
});

test('stopping the chat withdraws its question', async () => {
  const chat = await startChat('Make a file.');
  const result = chat.call('pty_run', { command: 'touch late' });
  await toast(editor, 'touch late').waitFor();
  await chat.cancel();
  await result;
  await statusItem(editor).waitFor({ state: 'hidden' });
  expect([existsSync(inWorkspace('late')), await terminals(editor)]).toEqual([false, []]);
});

test('a chat keeps its shell from one turn to the next, and the next chat gets another', async () => {
  mkdirSync(inWorkspace('sub'));
  const chat = await startChat('Work in sub.');
  const id = idOf(await chat.call('pty_run', { command: 'pwd', cwd: 'sub' }));
  await chat.finish();
  await chat.send('Where are you now?');
  expect((await chat.call('pty_run', { command: 'pwd' })).text).toBe(`${id} idle, exit code 0\n${inWorkspace('sub')}`);
  await chat.finish();
  await expect.poll(() => logText(editor)).toContain('Claude: run a command: "pwd"');

  const next = await startChat('Where are you?');
  expect((await next.call('pty_run', { command: 'pwd' })).text.split('\n').at(-1)).toBe(editor.workspace);
  await next.finish();
});
