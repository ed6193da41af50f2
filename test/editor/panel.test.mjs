import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { isRunning } from '../support/processes.mjs';
import { EXTENSION_ID, ROOT } from '../support/product.mjs';
import { testWith } from '../support/programs.mjs';
import { startSerialConsole } from '../support/serialPair.mjs';
import {
  api,
  enter,
  idOf,
  logText,
  ours,
  palette,
  pick,
  screenshots,
  setSetting,
  statusItem,
  tabNames,
  terminals,
  toast,
  useEditor,
} from './extension.mjs';

const platform = { darwin: 'osx', win32: 'windows' }[process.platform] ?? 'linux';
const editor = useEditor({
  autoApprove: true,
  settings: {
    'agentTerminals.deny': ['touch'],
    [`terminal.integrated.env.${platform}`]: { FROM_SETTINGS: '${workspaceFolderBasename}' },
    [`terminal.integrated.profiles.${platform}`]: {
      mine: { path: '/bin/bash', args: ['-l'], env: { FROM_PROFILE: 'yes' } },
    },
    [`terminal.integrated.defaultProfile.${platform}`]: 'mine',
  },
});

beforeAll(() => writeFileSync(join(editor.home, '.bash_profile'), String.raw`PS1='\W $ '`));

const row = (id) =>
  editor.page
    .locator('.pane-body .monaco-list-row')
    .filter({ hasText: new RegExp(`^${id} `) })
    .first();
/** The text of the row below a terminal's heading. */
const activity = async (id) => {
  const index = Number(await row(id).getAttribute('data-index')) + 1;
  return row(id).locator(`xpath=../*[@data-index="${index}"]`).innerText();
};
const run = (command, more) => ours(editor, 'runCommand', { command, ...more });
const stateOf = async (id) => (await terminals(editor)).find((terminal) => terminal.id === id)?.state;
/** Presses a button of the overview, and holds it for as long as `meanwhile` takes. */
async function press(id, label, meanwhile) {
  await row(id).hover();
  await row(id).locator(`.action-label[aria-label*="${label}"]`).hover();
  await editor.page.mouse.down();
  await meanwhile?.();
  await editor.page.mouse.up();
}

test('with no terminals the overview welcomes, and there is a walkthrough', async () => {
  await editor.command('agentTerminals.overview.focus');
  await editor.page.getByText('No terminals yet.').waitFor();
  await editor.command('workbench.action.openWalkthrough', `${EXTENSION_ID}#start`);
  await editor.page.getByText('Take over at any time').first().waitFor();
  await editor.page
    .frameLocator('iframe.webview')
    .frameLocator('iframe')
    .getByText('You see what the agent sees')
    .waitFor();
  await screenshots(editor, 'welcome');
  await editor.command('workbench.action.closeAllEditors');
});

test("a terminal has the user's profile and variables, and none of the editor's internals", async () => {
  const { output } = await run('printenv');
  expect(output.split('\n')).toEqual(expect.arrayContaining(['FROM_SETTINGS=project', 'FROM_PROFILE=yes']));
  expect(output).not.toMatch(/^(VSCODE_(?!GIT_|IPC_HOOK_CLI|PROXY_URI)|ELECTRON_)/m);
});

test('a person opens a terminal from the + menu and logs in, and the agent carries on there', async () => {
  await palette(editor, 'Create New Terminal (With Profile)');
  await pick(editor, 'Agent Terminal');
  await expect.poll(editor.panelText).toBe('project $');
  const [{ id }, ...others] = await terminals(editor);
  expect([others, await tabNames(editor)]).toEqual([[], [`${id} bash`]]);
  await editor.typeInPanel('SESSION=open; echo in\n');
  await expect.poll(editor.panelText).toMatch(/^in$/m);

  const chat = await editor.startChat('Carry on in my terminal.');
  expect((await chat.call('pty_list')).text).toContain(`${id} idle`);
  expect((await chat.call('pty_run', { id, command: 'echo $SESSION' })).text).toMatch(/\nopen$/);
  expect((await chat.call('pty_write', { id, text: 'touch x' })).text).toContain('Denied');
  await chat.finish();
  await editor.page
    .locator('.terminal-command-decoration.codicon-terminal-decoration-success')
    .first()
    .waitFor({ state: 'attached' });
});

test('the program follows the size of the panel down to 24 by 100, and takes a paste whole', async () => {
  const { id } = await run('true');
  const size = async () => (await run('stty size', { id })).output;
  const panelRows = () => editor.page.locator('.terminal-wrapper.active .xterm-rows > div').count();
  await expect.poll(size).toMatch(/^24 1\d\d$/);
  await expect.poll(panelRows).toBeGreaterThan(0);
  expect(await panelRows()).toBeLessThan(24);
  const before = await size();
  await editor.command('workbench.action.toggleMaximizedPanel');
  await expect.poll(async () => (await size()).startsWith(`${await panelRows()} `)).toBe(true);
  await editor.command('workbench.action.toggleMaximizedPanel');
  await expect.poll(size).toBe(before);

  // The panel brackets a paste only once it has drawn the prompt.
  await run('echo ready', { id });
  await expect.poll(editor.panelText).toMatch(/^ready\nproject \$$/m);
  await editor.page.locator('.terminal-wrapper.active .xterm-helper-textarea').evaluate((area) => {
    const clipboardData = new globalThis.DataTransfer();
    clipboardData.setData('text/plain', 'echo "é\t漢"\necho two');
    area.dispatchEvent(new globalThis.ClipboardEvent('paste', { clipboardData, bubbles: true }));
  });
  await editor.typeInPanel('\n');
  expect((await api(editor, 'poll', { id, until: '^two' })).output).toMatch(/^é\t漢\ntwo/m);
});

testWith('vim')('a screen that an agent made larger than the panel is shown cropped around the cursor', async () => {
  const { id } = await ours(editor, 'newTerminal', {
    command: 'vim',
    args: ['-u', 'NONE', '-N', '-c', 'call setline(1, map(range(1, 50), \'v:val . repeat(".", 280)\'))'],
    cols: 300,
    rows: 60,
  });
  await expect.poll(editor.panelText).toMatch(/^1\.+\n2\.+\n3\.+\n/);
  await ours(editor, 'sendKeys', { id, keys: ['G'] });
  await expect.poll(editor.panelText).toMatch(/\n49\.+\n50\.+$/);
  expect(await ours(editor, 'showScreen', { id })).toMatchObject({ cols: 300, rows: 60 });
});

test.each(['shown', 'hidden'])(
  'a query gets exactly one answer with the panel %s, and nobody is said to have typed',
  async (panel) => {
    const { id } = await run('echo ready');
    await expect.poll(editor.panelText).toMatch(/^ready$/m);
    await setSetting(editor, 'agentTerminals.reveal', 'never');
    onTestFinished(() => setSetting(editor, 'agentTerminals.reveal'));
    if (panel === 'hidden') await editor.command('workbench.action.closePanel');
    const count = String.raw`stty raw -echo min 0 time 15; printf '\033[6n\033[c'; cat | tr -cd Rc; stty sane`;
    expect((await run(count, { id, waitFor: 'exit' })).output).toBe('Rc');
    expect(await run('true', { id })).not.toHaveProperty('notes');
  },
);

test('after a flood the panel shows its end, and every line is in the transcript', async () => {
  const { id } = await run('echo ready');
  await expect.poll(editor.panelText).toMatch(/^ready$/m);
  await run('seq 1 1000000', { id });
  await expect.poll(editor.panelText).toMatch(/999999\n1000000\nproject \$$/);
  await ours(editor, 'openTranscript', { id });
  const line = await editor.evaluate(({ window }) => window.activeTextEditor.document.lineAt(500_002).text);
  expect(line).toBe('500000');
  await editor.command('workbench.action.closeAllEditors');
});

test('an exit leaves the output in its tab, and closing a tab ends its program', async () => {
  const ended = await ours(editor, 'newTerminal', { command: 'echo last words; exit 4', title: '$(zap) job' });
  await expect.poll(editor.panelText).toBe('last words\n\n[exited, exit code 4]');
  await expect
    .poll(async () => (await tabNames(editor))[0].replace('\u2060', ''))
    .toBe(`${ended.id} $(zap) job (exited)`);

  const { id } = await ours(editor, 'newTerminal', { command: 'echo up; sleep 600', until: 'up' });
  const { pid } = (await terminals(editor)).at(-1);
  await expect.poll(editor.panelText).toBe('up');
  expect(await editor.page.locator('.tabs-container .codicon-zap').count()).toBe(0);
  await editor.command('workbench.action.terminal.kill');
  await expect.poll(() => stateOf(id)).toBe('exited');
  expect(isRunning(pid)).toBe(false);
  expect((await api(editor, 'poll', { id })).notes).toEqual(['The person ended this terminal.']);
});

test("the palette's commands ask for what they need, and leave the output for the agent", async () => {
  const withTerminal = async (title) => {
    await palette(editor, `Agent Terminals: ${title}`);
    await pick(editor, 'bash');
  };
  await palette(editor, 'Agent Terminals: Run Command');
  await enter(editor, 'Run Command', 'tr a-z A-Z');
  await expect.poll(editor.panelText).toContain('tr a-z A-Z');
  await withTerminal('Send Text');
  await enter(editor, 'Send Text', 'text');
  await withTerminal('Send Keys');
  await enter(editor, 'Send Keys', 'keys Enter');
  await expect.poll(editor.panelText).toMatch(/TEXT\nkeys\nKEYS$/);
  await withTerminal('Interrupt');
  await expect.poll(editor.panelText).toMatch(/\^C\nproject \$$/);
  const [{ id }] = await terminals(editor);
  expect((await api(editor, 'poll', { id })).output).toBe('text\nTEXT\nkeys\nKEYS\n^C');

  await withTerminal('Show Screen');
  await expect
    .poll(() => editor.evaluate(({ window }) => window.activeTextEditor?.document.getText() ?? ''))
    .toContain('TEXT');
  await editor.command('workbench.action.closeAllEditors');
  await withTerminal('Kill Terminal');
  await expect.poll(() => stateOf(id)).toBe('exited');
});

test('the overview shows each terminal live, and its buttons interrupt, take over, hand back and kill', async () => {
  await editor.command('agentTerminals.overview.focus');
  const failed = await ours(editor, 'newTerminal', { command: 'sh -c "exit 2"', title: 'job' });
  const waiting = await ours(editor, 'newTerminal', { command: 'cat' });
  const { id } = await run('sleep 600', { timeoutMs: 0 });
  await expect.poll(() => activity(id)).toMatch(/^running · (?:[2-9]|\d\d)s\s*sleep 600$/);
  await expect.poll(() => activity(failed.id)).toContain('exit 2');
  await expect.poll(() => activity(waiting.id)).toContain('waiting');
  await statusItem(editor).getByText('2 terminals').waitFor();

  await press(id, 'Take Over');
  await expect.poll(() => row(id).innerText()).toContain('yours');
  await expect.poll(() => tabNames(editor)).toContain(`${id} bash (yours)`);
  await row(id).hover();
  await screenshots(editor, 'overview');
  const chat = await editor.startChat('Stop the sleep.');
  expect((await chat.call('pty_keys', { id, keys: ['C-c'] })).text).toContain(`The person has taken over ${id}`);
  await chat.finish();
  await press(id, 'Interrupt');
  await expect.poll(() => activity(id)).toContain('exit 130');
  await press(id, 'Hand Back');
  await expect.poll(() => tabNames(editor)).toContain(`${id} bash`);
  expect((await run('echo back', { id })).output).toBe('back');
  await press(waiting.id, 'Kill');
  await expect.poll(() => activity(waiting.id)).toContain('SIG');
});

test('a click in the overview lands although the clock ticks or an agent runs commands meanwhile', async () => {
  await editor.command('agentTerminals.overview.focus');
  const { id } = await run('sleep 600', { timeoutMs: 0 });
  await expect.poll(() => activity(id)).toMatch(/^running.*\s*sleep 600$/);
  await press(id, 'Interrupt', async () => {
    const before = await activity(id);
    await expect.poll(() => activity(id)).not.toBe(before);
  });
  await expect.poll(() => activity(id)).toContain('exit 130');

  await press(id, 'Take Over', async () => {
    await run('cd /; false', { id });
    await expect.poll(() => activity(id)).toContain('cd /; false');
  });
  await expect.poll(() => tabNames(editor)).toContain(`${id} bash (yours)`);

  const other = await ours(editor, 'newTerminal', { command: 'echo other; cat' });
  await expect.poll(() => activity(other.id)).toContain('waiting');
  await expect.poll(editor.panelText).toBe('other');
  await editor.page.locator('.pane-body .monaco-list-row').getByText('cd /; false').click();
  await expect.poll(editor.panelText).toContain('cd /; false');
});

test('pausing refuses every agent until the person resumes from the status bar', async () => {
  const chat = await editor.startChat('Run something.');
  await palette(editor, 'Agent Terminals: Pause Agents');
  await statusItem(editor).getByText('Agents paused').waitFor();
  expect((await chat.call('pty_run', { command: 'echo hi' })).text).toContain('paused agents');
  await screenshots(editor, 'paused');
  await statusItem(editor).click();
  await statusItem(editor).waitFor({ state: 'hidden' });
  expect((await chat.call('pty_run', { command: 'echo hi' })).text).toMatch(/\nhi$/);
  await chat.finish();
});

test('a password prompt is revealed and announced, and what the person types reaches only the program', async () => {
  await setSetting(editor, 'agentTerminals.reveal', 'never');
  onTestFinished(() => setSetting(editor, 'agentTerminals.reveal'));
  await editor.command('workbench.action.closePanel');
  const chat = await editor.startChat('Log in to the database.');
  const asked = await chat.call('pty_spawn', {
    command: 'read -s -p "Password: " p; echo; echo "${#p} characters"',
    title: 'login',
    record: 'login.cast',
  });
  const id = idOf(asked);
  const polled = chat.call('pty_poll', { id });
  await expect.poll(editor.panelText).toBe('Password:');
  await statusItem(editor).getByText(`${id} needs a password`).waitFor();
  await toast(editor, 'asks for a password').waitFor();
  await editor.page.mouse.move(700, 300);
  await screenshots(editor, 'secret', { notifications: true });
  await statusItem(editor).click();
  await editor.typeInPanel('hunter2secret\n');
  const { text } = await polled;
  expect(text).toContain('13 characters');
  const everything = [
    text,
    (await chat.call('pty_read', { id })).text,
    readFileSync(join(editor.workspace, 'login.cast'), 'utf8'),
    await logText(editor),
  ];
  expect(everything.join()).not.toContain('hunter2');
  await chat.finish();
});

test('an exit that was to be announced reaches the person, as text, and the agent', async () => {
  const chat = await editor.startChat('Build in the background.');
  const command = 'until test -e built; do sleep 0.05; done; echo "see [this](command:workbench.action.quit)"; exit 2';
  const id = idOf(await chat.call('pty_spawn', { command, title: 'build', notifyOnExit: true, timeoutMs: 0 }));
  await run('mkdir built');
  const notice = toast(editor, `${id} (build) exited: exit code 2`);
  await notice.waitFor();
  expect(await notice.locator('.notification-list-item-message a').count()).toBe(0);
  await screenshots(editor, 'exit', { notifications: true });
  expect((await chat.call('pty_list')).text).toContain(`${id} (build) exited: exit code 2. Last line: see [this]`);
  await chat.finish();

  const input = editor.page.locator('.interactive-input-editor:visible').first();
  await editor.command('workbench.action.chat.open', { query: 'Fix it.', isPartialQuery: true });
  await editor.command('notifications.showList');
  await editor.page.locator('.notifications-center').getByRole('button', { name: 'Add to Chat' }).click();
  await expect
    .poll(async () => (await input.innerText()).replace(/\s+/g, ' '))
    .toContain(`Fix it. ${id} (build) exited: exit code 2. Last line: see`);
  await editor.command('notifications.hideList');
});

testWith('asciinema')('a recording that is started from the palette plays in asciinema', async () => {
  const { id } = await run('echo before');
  await palette(editor, 'Agent Terminals: Start Recording');
  await pick(editor, id);
  const path = join(editor.workspace, `${id}.cast`);
  await expect.poll(() => editor.page.locator('.quick-input-widget input:visible').first().inputValue()).toBe(path);
  await editor.page.locator('.quick-input-widget').getByRole('button', { name: 'OK' }).click();
  await editor.command('agentTerminals.overview.focus');
  await expect.poll(() => row(id).innerText()).toContain('recording');
  await run('echo during $((6 * 7))', { id });
  expect(await ours(editor, 'stopRecording', { id })).toEqual({ id, path });
  const played = await ours(editor, 'newTerminal', {
    command: 'asciinema',
    args: ['play', '-s', '100', path],
    waitFor: 'exit',
  });
  expect(played).toMatchObject({ exitCode: 0, output: expect.stringMatching(/^before\n[^]*^during 42$/m) });
});

testWith('socat')('a profile applies without a restart, and opens a serial port', async () => {
  const { path, prompt } = await startSerialConsole();
  await setSetting(editor, 'agentTerminals.profiles', {
    board: { protocol: 'serial', path, description: 'The test board' },
  });
  onTestFinished(() => setSetting(editor, 'agentTerminals.profiles'));
  await expect
    .poll(async () => (await api(editor, 'list')).profiles)
    .toMatchObject([{ name: 'board', description: 'The test board' }]);
  const { id } = await api(editor, 'spawn', { profile: 'board' });
  expect((await api(editor, 'write', { id, text: 'echo $((6 * 7))' })).output).toContain(`42\n${prompt}`);
  await expect.poll(editor.panelText).toMatch(/^42$/m);
});

testWith('python3')("the API's example in the docs runs", async () => {
  const [, example] = /```js\n([^]*?)```/.exec(readFileSync(join(ROOT, 'docs/api.md'), 'utf8'));
  const printed = await editor.evaluate(async (vscode, source) => {
    const lines = [];
    await new Function('vscode', 'console', `return (async () => { ${source} })()`)(vscode, {
      log: (...words) => lines.push(words.join(' ')),
    });
    return lines;
  }, example);
  expect(printed).toEqual(['0 hello', 'waiting 42', 'exit code 3']);
  expect((await terminals(editor)).map(({ title }) => title)).toEqual(['bash']);
});

test("the API's events give all output and each state, and take nothing from a poll", async () => {
  const seen = await editor.evaluate(async (vscode, id) => {
    const terminals = vscode.extensions.getExtension(id).exports;
    const events = { output: '', states: [] };
    const listeners = [
      terminals.onOutput(({ text }) => (events.output += text)),
      terminals.onState(({ state }) => events.states.push(state)),
    ];
    const terminal = await terminals.open({ command: 'echo one; read; seq 3; exit 5', timeoutMs: 0 });
    if (!events.states.includes('waiting')) {
      await new Promise((resolve) => terminal.onState(({ state }) => state === 'waiting' && resolve()));
    }
    const written = await terminal.write('in', { timeoutMs: 0 });
    const { exitCode } = await terminal.exited;
    listeners.forEach((listener) => listener.dispose());
    return { ...events, exitCode, polled: written.output + (await terminal.poll()).output };
  }, EXTENSION_ID);
  expect(seen).toMatchObject({ output: 'one\nin\n1\n2\n3\n', exitCode: 5, polled: expect.stringContaining('1\n2\n3') });
  expect(seen.states.filter((state) => state !== 'running')).toEqual(['waiting', 'exited']);
});

test("the launcher in the MCP configuration runs this version's CLI, from outside the extension's folder", async () => {
  const { command, args, text } = await ours(editor, 'copyMcpConfiguration', 'json');
  expect(JSON.parse(text).mcpServers['agent-terminals']).toEqual({ command, args: ['mcp'] });
  expect([args, command.includes('globalStorage')]).toEqual([['mcp'], true]);
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  expect(execFileSync(command, ['--version'], { encoding: 'utf8', env: {} })).toBe(`${version}\n`);
});

test('the manual opens from the installed extension, with its picture, and its links lead on', async () => {
  await ours(editor, 'openManual');
  const preview = editor.page.frameLocator('iframe.webview:visible').frameLocator('iframe#active-frame');
  await expect.poll(() => preview.locator('img').evaluate((image) => image.naturalWidth)).toBeGreaterThan(0);
  await editor.screenshot('manual');
  await preview.getByRole('link', { name: 'The sandbox', exact: true }).click();
  await preview.getByRole('heading', { name: 'What it does not stop' }).waitFor();
  await editor.command('workbench.action.closeAllEditors');
});

test("the watch command serves the window's terminals until it is stopped", async () => {
  await api(editor, 'run', { command: 'expr 6000 + 42' });
  const url = await ours(editor, 'watch', { open: false });
  const page = await editor.page.context().newPage();
  onTestFinished(() => page.close());
  await page.goto(url);
  await page.locator('.xterm-rows').getByText('6042').waitFor();
  await ours(editor, 'stopWatching');
  await page.getByText('The server has stopped').waitFor();
  // A served editor forwards the port, and then answers in its place.
  expect(await fetch(url.replace(/\/\/.*\/proxy\/(\d+)/, '//127.0.0.1:$1')).catch(({ cause }) => cause.code)).toBe(
    'ECONNREFUSED',
  );
});
