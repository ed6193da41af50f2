import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, onTestFinished } from 'vitest';
import { sandboxTest } from '../sandbox/support.mjs';
import { answer, idOf, screenshots, setSetting, tabNames, toast, useEditor } from './extension.mjs';

const test = process.platform === 'linux' ? sandboxTest() : sandboxTest('Linux');

const outside = mkdtempSync(join(tmpdir(), 'at-test-'));
const path = (name) => join(outside, name);
for (const name of ['theirs', 'ours', 'wished']) mkdirSync(path(name));
for (const name of ['secret', 'private']) writeFileSync(path(name), 'hidden text');
afterAll(() => rmSync(outside, { recursive: true }));

const editor = useEditor({
  settings: {
    'chat.agent.sandbox.enabled': 'on',
    'chat.agent.sandbox.fileSystem.linux': { allowWrite: [path('theirs')], denyRead: [path('secret')] },
    'chat.agent.sandbox.allowNetwork': false,
    'agentTerminals.sandbox.allowWrite': [path('ours')],
    // The chat's one click must not be able to let anything out.
    'agentTerminals.approval': 'chat',
  },
  workspaceSettings: {
    'chat.agent.sandbox.enabled': 'on',
    'chat.agent.sandbox.allowNetwork': true,
    'agentTerminals.sandbox.enabled': false,
    'agentTerminals.sandbox.allowWrite': [path('ours'), path('wished')],
    'agentTerminals.sandbox.denyRead': [path('private')],
  },
});

test("VS Code's sandbox turns ours on, with its paths and network, and a workspace only tightens it", async () => {
  const chat = await editor.startChat('Try some paths.');
  const { text } = await chat.call('pty_run', {
    command: `cd ${outside}; touch {theirs,ours,wished}/file; cat secret private`,
  });
  expect(['theirs', 'ours', 'wished'].filter((name) => existsSync(path(`${name}/file`)))).toEqual(['theirs', 'ours']);
  expect(text).not.toContain('hidden text');
  expect(text).toContain('unsandboxed: true');
  const connection = await chat.call('pty_connect', { protocol: 'tcp', host: 'unlisted.test', port: 80 });
  expect(connection.text).toContain('it is not in allowedDomains');
  await chat.finish();
});

test('a terminal outside takes our own question, and the tabs and the overview say which is which', async () => {
  const chat = await editor.startChat('Write outside the workspace.');
  const command = `touch ${path('wished/out')}`;
  const inside = idOf(await chat.call('pty_run', { command }));
  const asked = chat.call('pty_run', { command, unsandboxed: true });
  await toast(editor, 'wants to run a command outside the sandbox').waitFor();
  expect(existsSync(path('wished/out'))).toBe(false);
  await answer(editor, 'outside the sandbox', 'Allow');
  const other = idOf(await asked);
  expect(existsSync(path('wished/out'))).toBe(true);

  await expect.poll(() => tabNames(editor)).toEqual([`${inside} bash (sandboxed)`, `${other} bash (no sandbox)`]);
  await editor.command('agentTerminals.overview.focus');
  const row = (id) => editor.page.locator('.customview-tree .monaco-list-row').filter({ hasText: `${id} bash` });
  await expect.poll(() => row(inside).innerText()).toContain('sandboxed');
  await expect.poll(() => row(other).innerText()).toContain('no sandbox');

  const typed = chat.call('pty_write', { id: other, text: 'ls' });
  await toast(editor, 'outside the sandbox').waitFor();
  await screenshots(editor, 'sandbox', { notifications: true });
  await answer(editor, 'outside the sandbox', 'Deny');
  expect((await typed).text).toContain('did not allow');

  onTestFinished(() => setSetting(editor, 'chat.agent.sandbox.allowUnsandboxedCommands'));
  await setSetting(editor, 'chat.agent.sandbox.allowUnsandboxedCommands', false);
  expect((await chat.call('pty_run', { command, unsandboxed: true })).text).toContain(
    'allowUnsandboxedCommands is off',
  );
  await chat.finish();
});
