/** Claude Code and the shell commands, joined to the real editor through what its palette sets up. */
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { answer, logText, ours, palette, pick, screenshots, toast, useEditor } from '../editor/extension.mjs';
import { hostPids, runCli } from '../support/cli.mjs';
import { writeFiles } from '../support/files.mjs';
import { startChat } from './chat.mjs';

const runtime = mkdtempSync(join(tmpdir(), 'at-run-'));
afterAll(() => rmSync(runtime, { recursive: true, force: true }));

const editor = useEditor({
  settings: { 'agentTerminals.allow': ['python3', 'echo'], 'agentTerminals.deny': ['rmdir'] },
  homeFiles: { '.claude.json': '{\n  "theme": "dark"\n}\n' },
  // A variable such as CODEX_HOME would send the palette to the files of whoever runs the tests.
  inheritEnv: ['PATH', 'LANG'],
  env: { SHELL: '/bin/bash', AGENT_TERMINALS_RUNTIME: runtime },
});

const developer = () => ({
  home: editor.home,
  cwd: editor.workspace,
  env: { HOME: editor.home, PATH: '/usr/bin:/bin', SHELL: '/bin/bash', AGENT_TERMINALS_RUNTIME: runtime },
});

async function setUp(...choices) {
  await palette(editor, 'Set Up an Agent Client');
  for (const choice of choices) await pick(editor, choice);
}

const shownDocument = () => editor.evaluate(({ window }) => window.activeTextEditor?.document.getText());

test('Claude Code is set up from the palette, and then works in the panel under its rules', async () => {
  const configuration = () => JSON.parse(readFileSync(join(editor.home, '.claude.json'), 'utf8'));
  await setUp('Claude Code');
  await toast(editor, 'Make this change').waitFor();
  expect(await shownDocument()).toMatch(/\+ +"command": ".*globalStorage.*"[^]*SKILL\.md/);
  expect(configuration()).toEqual({ theme: 'dark' });
  await screenshots(editor, 'client-setup', { notifications: true });
  await answer(editor, 'Make this change', 'Set Up');
  await toast(editor, 'Restart Claude Code').waitFor();
  expect(configuration()).toMatchObject({ theme: 'dark', mcpServers: { 'agent-terminals': { args: ['mcp'] } } });
  await setUp('Claude Code');
  await toast(editor, 'set up already').waitFor();

  const chat = await startChat('claude', developer());
  onTestFinished(chat.close);
  expect(chat.firstRequest).toMatch(/globalStorage\S*agent-terminals poll ID/);
  const [id] = /^t\d+/.exec((await chat.call('pty_run', { command: 'python3 -q' })).text);
  const product = chat.call('pty_write', { id, text: '6*7' });
  await answer(editor, 'claude-code (MCP) wants to', 'Allow');
  expect((await product).text).toMatch(/waiting for input\n(6\*7\n)?42\n>>>/);
  await expect.poll(editor.panelText).toMatch(/>>> 6\*7\n42\n>>>$/);
  expect((await chat.call('pty_run', { command: 'rmdir x' })).text).toContain('Denied: the rule "rmdir"');

  const asking = chat.call('pty_run', { command: 'read -s -p "Password: "' });
  await answer(editor, 'read -s', 'Allow');
  expect((await asking).text).toMatch(/person.*pty_poll/);
  expect((await asking).text).not.toContain('attach');
  await toast(editor, 'asks for a password').waitFor();
  expect(await chat.finish()).toBe(0);
  await expect.poll(() => logText(editor)).toContain('claude-code (MCP): run a command');
});

test('the palette changes nothing on Cancel, and shows why a file cannot be used', async () => {
  await setUp('Codex', 'Approve the tools');
  await toast(editor, 'Make this change').waitFor();
  expect(await shownDocument()).toContain('+ default_tools_approval_mode = "approve"');
  await answer(editor, 'Make this change', 'Cancel');
  await expect.poll(async () => (await shownDocument()) ?? '').not.toContain('default_tools');

  writeFiles(editor.home, { '.gemini/settings.json': '{ "a": }' });
  await setUp('Gemini CLI');
  await toast(editor, 'settings.json:1:8: A value is missing').waitFor();
  expect(existsSync(join(editor.home, '.codex/config.toml'))).toBe(false);
  expect(JSON.parse((await ours(editor, 'copyMcpConfiguration', 'opencode')).text)).toHaveProperty(
    'mcp.agent-terminals',
  );
});

test('shell commands join the window as an agent', async () => {
  const cli = (...args) => runCli(args, developer());
  expect(await cli('run', 'echo from a shell')).toMatchObject({ status: 0 });
  await expect.poll(editor.panelText).toMatch(/^from a shell$/m);
  expect(await cli('run', 'rmdir x')).toMatchObject({ status: 125, stderr: expect.stringContaining('Denied') });

  const refused = cli('run', 'touch no');
  await answer(editor, 'An agent or script (shell) wants to', 'Deny');
  expect(await refused).toMatchObject({ status: 125, stderr: expect.stringContaining('did not allow') });
  const allowed = cli('run', 'touch yes; (exit 4)');
  await answer(editor, 'touch yes', 'Allow');
  expect((await allowed).status).toBe(4);
  expect(['no', 'yes'].filter((name) => existsSync(join(editor.workspace, name)))).toEqual(['yes']);

  expect(hostPids(developer())).toHaveLength(1);
  expect((await cli('doctor')).stdout).toMatch(/ok +windows .* has this directory open/);
});
