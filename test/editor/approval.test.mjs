import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { answer, idOf, logText, screenshots, setSetting, statusItem, toast, useEditor } from './extension.mjs';

const editor = useEditor({
  // A repository must not be able to switch the questions off.
  workspaceSettings: { 'chat.defaultConfiguration': { approvals: 'allowAll' }, 'agentTerminals.approval': 'allowAll' },
});

const exists = (name) => existsSync(join(editor.workspace, name));
const dialog = () => editor.page.locator('.monaco-dialog-box');
const userSetting = (name) =>
  editor.evaluate(({ workspace }, name) => workspace.getConfiguration().inspect(name).globalValue, name);

async function withSetting(name, value) {
  onTestFinished(() => setSetting(editor, name));
  await setSetting(editor, name, value);
}

/** Opens the pending question's dialog from the keyboard. */
async function review(text) {
  await toast(editor, text).waitFor();
  await editor.page.keyboard.press('ControlOrMeta+K');
  await editor.page.keyboard.press('A');
  await dialog().waitFor();
}

/** Runs a command that must ask, denies it, and gives the text of its dialog. */
async function questionAbout(chat, command) {
  const result = chat.call('pty_run', { command });
  await review(command);
  const text = await dialog().innerText();
  await editor.page.keyboard.press('Escape');
  expect((await result).text).toContain('The person did not allow this');
  return text;
}

test('one click allows one command, and the chat is not asked as well', async () => {
  const chat = await editor.startChat('Make a file and a folder.');
  const first = chat.call('pty_run', { command: 'touch one' });
  await toast(editor, 'touch one').locator('.monaco-button').first().click();
  expect((await first).text).toContain('exit code 0');
  expect(await questionAbout(chat, 'mkdir two')).toContain('No rule allows "mkdir two"');
  await chat.finish();
  expect(['one', 'two'].filter(exists)).toEqual(['one']);
});

test('a question takes no focus, gets past Do Not Disturb, and is answered from the keyboard in a terminal', async () => {
  await editor.command('notifications.toggleDoNotDisturbMode');
  onTestFinished(() => editor.command('notifications.toggleDoNotDisturbMode'));
  const chat = await editor.startChat('Make a file.');
  await chat.call('pty_run', { command: 'echo ready' });
  await expect.poll(editor.panelText).toMatch(/^ready$/m);
  await editor.typeInPanel('');
  const result = chat.call('pty_spawn', { command: 'touch keyboard', waitFor: 'exit' });
  await statusItem(editor).getByText('needs your approval').waitFor();
  await editor.page.keyboard.press('Enter');
  await review('touch keyboard');
  expect(exists('keyboard')).toBe(false);
  await editor.page.keyboard.press('Enter');
  expect((await result).text).toContain('exit code 0');
  await toast(editor, 'touch keyboard').waitFor({ state: 'hidden' });
  await chat.finish();
});

test('calls that are made together are asked about one by one, even if they read the same', async () => {
  const chat = await editor.startChat('Append twice.');
  const call = { name: 'pty_run', input: { command: 'echo x >> appended' } };
  const results = chat.callTogether([call, call]);
  await answer(editor, 'appended', 'Allow');
  await answer(editor, 'appended', 'Deny');
  expect((await results).map(({ text }) => text.includes('did not allow')).sort()).toEqual([false, true]);
  await chat.finish();
});

test('"Always Allow" adds a rule to the defaults, which covers that task and no other', async () => {
  onTestFinished(() => setSetting(editor, 'agentTerminals.allow'));
  const chat = await editor.startChat('Run the tests.');
  const first = chat.call('pty_run', { command: 'npm test' });
  await toast(editor, 'npm test').waitFor();
  await screenshots(editor, 'question', { notifications: true });
  await answer(editor, 'npm test', 'Always Allow npm test');
  await first;
  expect(await userSetting('agentTerminals.allow')).toEqual(expect.arrayContaining(['git status', 'npm test']));
  expect((await chat.call('pty_run', { command: 'npm test -- again' })).text).toContain('exit code');
  expect(await questionAbout(chat, 'npm publish')).toContain('exactly npm publish');
  await chat.finish();
});

test('"Leave to the Chat" allows this command, and the chat confirms those that follow', async () => {
  onTestFinished(() => setSetting(editor, 'agentTerminals.approval'));
  const chat = await editor.startChat('Copy the input.');
  const started = chat.call('pty_run', { command: 'tr a-z A-Z', timeoutMs: 0 });
  await review('tr a-z');
  await screenshots(editor, 'question-dialog');
  await dialog().getByRole('button', { name: 'Leave to the Chat' }).click();
  const id = idOf(await started);
  expect(await userSetting('agentTerminals.approval')).toBe('chat');

  const typed = chat.call('pty_write', { id, text: 'shout', until: 'SHOUT' });
  await (await chat.confirmation()).locator.getByText('Click to trust this program').click();
  await expect.poll(() => logText(editor)).toContain(`The person trusts the program in ${id}`);
  await chat.allow();
  expect((await typed).text).toContain('SHOUT');

  const skipped = chat.call('pty_run', { command: 'mkdir skipped' });
  await chat.skip();
  expect([(await skipped).text, exists('skipped')]).toEqual([expect.stringMatching(/skip/i), false]);
  await chat.finish();
});

test("the chat's confirmation shows Markdown, escapes and right-to-left marks as text", async () => {
  await withSetting('agentTerminals.approval', 'chat');
  const chat = await editor.startChat('Run this.');
  const command =
    'echo `date` ``` **bold** [link](command:workbench.action.quit) <b>x</b> $(zap) &amp; \\* \u202eevil \x1b[2K\n    # indented  twice\n```';
  const result = chat.call('pty_spawn', { command, env: { MODE: '*fast*' } });
  const { text, locator } = await chat.confirmation();
  expect(text).toContain(command.replace('\u202e', '<U+202E>').replace('\x1b', '<U+001B>'));
  expect(text).toContain('Environment: MODE="*fast*"');
  expect(
    await locator
      .locator('.rendered-markdown a[data-href^="command:workbench.action.quit"], .rendered-markdown strong')
      .count(),
  ).toBe(0);
  await screenshots(editor, 'confirmation');
  await chat.skip();
  await result;
  await chat.finish();
});

test.each([
  ['agentTerminals.approval', 'allowAll'],
  ['chat.permissions.default', 'autoApprove'],
  ['chat.tools.global.autoApprove', true],
])('whoever has set %s to %s is not asked', async (name, value) => {
  // VS Code has that setting confirmed once, in a dialog of its own.
  await editor.command('setContext', 'vscode.chat.tools.global.autoApprove.testMode', true);
  await withSetting(name, value);
  const chat = await editor.startChat('Make a file.');
  await chat.call('pty_run', { command: `touch ${name}` });
  await chat.finish();
  expect(exists(name)).toBe(true);
});

test.each([
  ['chat.tools.terminal.enableAutoApprove', false, 'ls'],
  ['chat.tools.eligibleForAutoApproval', { runInTerminal: false }, 'ls'],
  ['chat.tools.terminal.autoApprove', { 'git status': false }, 'pwd && git status -s'],
  ['chat.tools.terminal.autoApprove', { '/^CAT .*\\.env/i': false }, 'cat .env'],
  ['chat.tools.terminal.autoApprove', { '/\\| wc/': { approve: false, matchCommandLine: true } }, 'ls | wc'],
])("VS Code's %s of %j makes %s ask, though our rules allow it", async (name, value, command) => {
  await withSetting(name, value);
  const chat = await editor.startChat('Look around.');
  const text = await questionAbout(chat, command);
  expect(text).toContain(name);
  expect(text).not.toContain('Always Allow');
  await chat.finish();
});

test("VS Code's built-in entries give way to a rule for their program, but not to a wider one", async () => {
  await withSetting('agentTerminals.allow', ['chmod', '/^r/']);
  const chat = await editor.startChat('Tidy up.');
  expect((await chat.call('pty_run', { command: 'chmod +x missing' })).text).toContain('exit code 1');
  expect(await questionAbout(chat, 'rm missing')).toContain('has "rm" ask');
  await chat.finish();
});
