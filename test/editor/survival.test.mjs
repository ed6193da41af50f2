import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { PROTOCOL, toHost } from '../../src/host/protocol';
import { Rpc } from '../../src/host/rpc';
import { startHost } from '../../src/host/start';
import { startMcpClient } from '../support/mcpClient.mjs';
import { isRunning } from '../support/processes.mjs';
import { EXTENSION_ID, ROOT } from '../support/product.mjs';
import { scratchFolder } from '../support/scratch.mjs';
import { testSettings } from '../support/settings.mjs';
import {
  api,
  hostsOf,
  hueOf,
  ours,
  screenshots,
  setSetting,
  tabNames,
  terminals,
  toast,
  useEditor,
} from './extension.mjs';

const editor = useEditor();

const ourTabs = async (window) => (await tabNames(window)).filter((name) => /^t\d+ /.test(name));

/** A host of version 0.0.1 that speaks `protocol`, left without a window and with `sleep` running in it. */
async function leaveOlderHost(protocol, workspace) {
  const dist = scratchFolder();
  cpSync(join(ROOT, 'dist'), dist, { recursive: true });
  const script = join(dist, 'host.js');
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  writeFileSync(script, readFileSync(script, 'utf8').replace(`="${version}"`, '="0.0.1"').replace(PROTOCOL, protocol));
  const settings = { ...testSettings({ cwd: editor.workspace, home: editor.home }), graceSeconds: 600 };
  const { record } = await startHost(script, { workspace, folders: [editor.workspace], settings });

  const socket = connect(record.socket);
  const rpc = new Rpc(socket);
  await rpc.request(toHost.hello, { protocol, token: record.token, role: 'window' });
  const input = { command: 'echo older; sleep 600', until: 'older' };
  const { result } = await rpc.request(toHost.call, {
    tool: 'pty_spawn',
    input,
    caller: { kind: 'person', name: 'test' },
  });
  const [{ pid }] = await rpc.request(toHost.list, {});
  socket.destroy();
  return { id: result.id, pid };
}

test.each([
  ['Reload Window', () => editor.reload()],
  ['a crash of the extension host', () => editor.killExtensionHost()],
])(
  'after %s the program runs on, its tab is back with its history, and nothing unread is lost',
  async (name, disrupt) => {
    const { id } = await api(editor, 'run', {
      command: String.raw`seq 100; printf '\033[32mgreen\033[0m\n'; read a; echo "got $a"; read b; echo "got $b"`,
    });
    const [{ pid }] = await terminals(editor);
    await expect.poll(editor.panelText).toMatch(/green$/);
    await editor.typeInPanel('unread\n');
    await expect.poll(editor.panelText).toMatch(/got unread$/);

    await disrupt();
    await editor.activation(EXTENSION_ID);
    await expect.poll(() => ourTabs(editor)).toEqual([`${id} bash`]);
    await expect.poll(editor.panelText).toMatch(/100\ngreen\nunread\ngot unread$/);
    await expect.poll(() => hueOf(editor, 'green')).toBe('green');
    if (name === 'Reload Window') await screenshots(editor, 'reloaded');
    await editor.command('workbench.action.terminal.scrollToTop');
    await expect.poll(editor.panelText).toMatch(/^1\n2\n3$/m);
    expect(await terminals(editor)).toMatchObject([{ id, pid }]);
    expect((await api(editor, 'write', { id, text: 'more' })).output).toBe('unread\ngot unread\nmore\ngot more');
  },
);

test('when the host is killed, the call fails with the cause, the next works, and no old id is reused', async () => {
  const { id } = await api(editor, 'run', { command: 'echo up; sleep 600', until: 'up' });
  const server = await startMcpClient({ args: [], cwd: editor.workspace });
  await server.call('pty_list');
  const failures = [
    expect(api(editor, 'poll', { id })).rejects.toThrow('was killed'),
    expect(server.call('pty_poll', { id })).rejects.toThrow('crashed or was killed'),
  ];
  await expect.poll(editor.panelText).toMatch(/^up$/m);
  await Promise.all([api(editor, 'read', { id }), server.call('pty_read', { id })]);
  process.kill(hostsOf(editor)[0].pid, 'SIGKILL');
  await Promise.all(failures);
  await toast(editor, `which ended ${id}`).waitFor();
  await expect.poll(editor.panelText).toMatch(/\[The terminal host .*was killed.*\]/);

  const next = await server.call('pty_run', { command: 'echo again' });
  await server.close();
  expect(Number(next.id.slice(1))).toBeGreaterThan(Number(id.slice(1)));
  await expect(api(editor, 'poll', { id })).rejects.toThrow(`No terminal ${id}`);
  await editor.command('workbench.action.terminal.killAll');
});

test('a second window has terminals of its own, which end when it does not return', async () => {
  const first = await api(editor, 'run', { command: 'echo first' });
  await setSetting(editor, 'agentTerminals.gracePeriodSeconds', 1);
  const other = await editor.openWindow();
  await other.activation(EXTENSION_ID);
  expect(await terminals(other)).toEqual([]);
  const second = await api(other, 'run', {
    command: "nohup sh -c 'echo $$; exec sleep 600' 2>&1 | cat",
    until: '^\\d+$',
  });
  expect(second.id).not.toBe(first.id);
  await ours(other, 'pause');
  expect(await api(editor, 'run', { command: 'echo still' })).toMatchObject({ id: first.id, output: 'still' });
  expect([await ourTabs(editor), await ourTabs(other)]).toEqual([[`${first.id} bash`], [`${second.id} bash`]]);
  await ours(other, 'resume');

  await other.close();
  await expect.poll(() => hostsOf(editor)).toHaveLength(1);
  expect(isRunning(Number(/^\d+$/m.exec(second.output)[0]))).toBe(false);
  expect(await terminals(editor)).toMatchObject([{ id: first.id, state: 'idle' }]);
  await setSetting(editor, 'agentTerminals.gracePeriodSeconds');
});

test('a window with no folder starts its terminals at home', async () => {
  const empty = await editor.openWindow({ folder: false });
  await empty.activation(EXTENSION_ID);
  expect((await api(empty, 'run', { command: 'pwd' })).output).toBe(editor.home);
  await ours(empty, 'killAll', { cleanup: true });
  await empty.close();
});

test("an older host's programs are shown if it can be driven, and are otherwise kept until the person ends them", async () => {
  await api(editor, 'list');
  const [{ workspace, pid }] = hostsOf(editor);
  process.kill(pid);
  await expect.poll(() => hostsOf(editor)).toEqual([]);
  const drivable = await leaveOlderHost(PROTOCOL, workspace);
  const foreign = await leaveOlderHost('agent-terminals/0', workspace);
  await editor.killExtensionHost();

  await expect.poll(() => terminals(editor)).toMatchObject([{ ...drivable, state: 'running' }]);
  const warning = toast(
    editor,
    `Agent Terminals 0.0.1 left these running, and this version cannot show them: ${foreign.id}`,
  );
  await warning.waitFor();
  expect(isRunning(foreign.pid)).toBe(true);
  await warning.getByRole('button', { name: 'End Them' }).click();
  await expect.poll(() => isRunning(foreign.pid)).toBe(false);
  expect(isRunning(drivable.pid)).toBe(true);
});
