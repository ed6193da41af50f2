import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { startMcpClient } from '../support/mcpClient.mjs';
import { testWith } from '../support/programs.mjs';
import { replScenario, serverScenario, vimScenario } from '../support/scenarios.mjs';
import { answer, hostsOf, logText, screenshots, statusItem, terminals, toast, useEditor } from './extension.mjs';

const editor = useEditor({
  settings: { 'agentTerminals.allow': ['python3', 'pwd'], 'agentTerminals.deny': ['touch'] },
});

async function joinWindow({ cwd = editor.workspace, name = 'Test agent' } = {}) {
  const server = await startMcpClient({ args: [], cwd, name });
  onTestFinished(server.close);
  return { ...server, cwd };
}

/** The server, with each question that it raises answered by the person's click on Allow. */
function withAllowing(server, asks) {
  const call = async (tool, input) => {
    const result = server.call(tool, input);
    if (asks.includes(tool)) await answer(editor, 'Test agent (MCP) wants to', 'Allow');
    return result;
  };
  return { ...server, call };
}

test("listing the tools starts no host, and VS Code's own MCP client is offered none", async () => {
  expect((await (await joinWindow()).client.listTools()).tools).toHaveLength(10);
  const name = await editor.evaluate(({ env }) => env.appName);
  expect((await (await joinWindow({ name })).client.listTools()).tools).toEqual([]);
  expect(hostsOf(editor)).toEqual([]);
});

testWith('python3')('a REPL runs in the panel, and outlives the server', async () => {
  const server = await joinWindow();
  const id = await replScenario(withAllowing(server, ['pty_write']));
  await expect.poll(editor.panelText).toBe('>>> 6*7\n42\n>>>');

  const trusted = server.call('pty_write', { id, text: '1+1' });
  await toast(editor, `wants to type into a program (Terminal: ${id} (python3)): 1+1`).waitFor();
  await screenshots(editor, 'mcp-question', { notifications: true });
  await statusItem(editor).click();
  await editor.page.locator('.monaco-dialog-box').getByRole('button', { name: 'Allow and Trust' }).click();
  await trusted;
  expect((await server.call('pty_write', { id, text: '2+2' })).output).toContain('4');
  await server.close();
  expect(await terminals(editor)).toMatchObject([{ id, state: 'waiting' }]);
});

testWith('python3')('a server runs in the panel', async () => {
  await serverScenario(await joinWindow());
  await expect.poll(editor.panelText).toContain('GET /wanted');
});

testWith('vim')('vim runs in the panel', async () => {
  await vimScenario(withAllowing(await joinWindow(), ['pty_spawn', 'pty_keys']));
});

test("the window's rules apply, the person can say no, and the log names who decided", async () => {
  const server = await joinWindow();
  await expect(server.call('pty_run', { command: 'touch x' })).rejects.toThrow('Denied');
  const refused = expect(server.call('pty_run', { command: 'mkdir refused' })).rejects.toThrow(
    'The person did not allow this',
  );
  await answer(editor, 'mkdir refused', 'Deny');
  await refused;
  expect(existsSync(join(editor.workspace, 'refused'))).toBe(false);

  const command = 'mkdir allowed\necho "[a](command:workbench.action.quit)   b"';
  const allowed = server.call('pty_run', { command });
  await answer(editor, 'wants to run a command.', 'Review…');
  const dialog = editor.page.locator('.monaco-dialog-box');
  expect((await dialog.innerText()).replaceAll('\u2060', '')).toContain(command);
  await screenshots(editor, 'mcp-review');
  await dialog.getByRole('button', { name: 'Allow', exact: true }).click();
  expect((await allowed).exitCode).toBe(0);
  await expect
    .poll(() => logText(editor))
    .toMatch(/Test agent \(MCP\): run a command: "mkdir allowed.*Allowed by the person, in the window/);
});

test('a question whose call was cancelled is withdrawn, and a late Allow runs nothing', async () => {
  const server = await joinWindow();
  const cancel = new AbortController();
  const cancelled = expect(
    server.call('pty_run', { command: 'mkdir late' }, { signal: cancel.signal }),
  ).rejects.toThrow();
  await toast(editor, 'mkdir late').waitFor();
  await statusItem(editor).getByText('needs your approval').waitFor();
  cancel.abort();
  await cancelled;
  await statusItem(editor).waitFor({ state: 'hidden' });
  await toast(editor, 'mkdir late').waitFor({ state: 'hidden' });
  await editor.command('notifications.showList');
  const withdrawn = editor.page.locator('.notifications-center .monaco-list-row').filter({ hasText: 'mkdir late' });
  await withdrawn.getByRole('button', { name: 'Allow', exact: true }).click();
  await editor.command('notifications.hideList');
  await server.call('pty_run', { command: 'pwd' });
  expect(existsSync(join(editor.workspace, 'late'))).toBe(false);
});

test('two servers in a subfolder share one host, and start their terminals there', async () => {
  const cwd = join(editor.workspace, 'sub');
  mkdirSync(cwd);
  process.kill(hostsOf(editor)[0].pid, 'SIGKILL');
  await expect.poll(() => logText(editor)).toContain('was killed by SIGKILL');
  const servers = await Promise.all(['one', 'two'].map((name) => joinWindow({ cwd, name })));
  const results = await Promise.all(servers.map(({ call }) => call('pty_run', { command: 'pwd' })));
  expect(results.map(({ output }) => output)).toEqual([cwd, cwd]);
  expect(await terminals(editor)).toHaveLength(2);
});
