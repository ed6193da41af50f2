/** Each real client, set up by `agent-terminals setup`, in one chat that all of its tests share. */
import { mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { RESULT_BYTES } from '../../src/tools/limits';
import { isRunning } from '../support/processes.mjs';
import { scratchFolder } from '../support/scratch.mjs';
import { newDeveloper, startChat } from './chat.mjs';
import { startRemote } from './remote.mjs';

const FIRST_TOOLS = ['pty_run', 'pty_write', 'pty_keys', 'pty_poll'];

const CASES = [
  { title: 'Claude Code', client: 'claude', shell: (command) => ['Bash', { command }] },
  { title: 'Codex, calling from code', client: 'codex', setup: ['--approve'] },
  { title: 'Codex, calling directly', client: 'codex', setup: ['--approve'], args: ['-m', 'gpt-5.5'] },
  {
    title: 'Copilot CLI',
    client: 'copilot',
    args: ['--allow-all-mcp-server-instructions'],
    shell: (command) => ['bash', { command, description: 'Look' }],
  },
  { title: 'Gemini CLI', client: 'gemini', added: { wait_for_previous: true } },
  { title: 'opencode', client: 'opencode', shell: (command) => ['bash', { command, description: 'Look' }] },
];

const count = (text, part) => text.split(part).length - 1;
const idIn = (text) => /\bt\d+\b/.exec(text)[0];

describe.each(CASES)('$title', ({ client, setup = [], args, added, shell }) => {
  let root, developer, remote, chat;

  beforeAll(async () => {
    root = realpathSync(mkdtempSync(join(tmpdir(), 'at-client-')));
    developer = newDeveloper(root);
    remote = await startRemote(join(root, 'ssh'), developer);
    writeFileSync(join(root, 'rules.json'), '{ "deny": ["rmdir"] }');
    chat = await startChat(client, developer, { setup: [...setup, '--config', '../rules.json'], args });
  });
  afterAll(async () => {
    await chat?.close();
    await remote?.stop();
    rmSync(root, { recursive: true, force: true });
  });

  /** What the model is shown: within the budget, and with no copy of the result's object. */
  async function shown(tool, input) {
    const { text } = await chat.call(tool, { ...input, ...added });
    expect(Buffer.byteLength(text)).toBeLessThanOrEqual(RESULT_BYTES.default);
    expect(text).not.toContain('totalLines');
    // From code, the text is inside the JSON of MCP's result.
    return text.replaceAll('\\n', '\n');
  }

  test('the first request has the instructions, the skill, and the first tools with no search', () => {
    expect(chat.firstRequest).toContain('Use pty_run, not your own shell');
    // Codex lists a skill without its description.
    expect(chat.firstRequest).toContain(
      client === 'codex' ? 'agent-terminals/SKILL.md' : 'Use them, not your own shell',
    );
    const declaredInCode = chat.firstTools.find(({ name }) => name === 'exec')?.description ?? '';
    const isLoaded = (tool) =>
      chat.firstTools.some(({ name, isDeferred }) => name.endsWith(tool) && !isDeferred) ||
      declaredInCode.includes(`__${tool}(`);
    expect(FIRST_TOOLS.filter(isLoaded)).toEqual(FIRST_TOOLS);
  });

  test("the model reads a REPL's answer, once", async () => {
    const id = idIn(await shown('pty_run', { command: 'python3 -q' }));
    const answer = await shown('pty_write', { id, text: '1111 * 1111' });
    expect([answer.includes(`${id} waiting`), count(answer, '1234321')]).toEqual([true, 1]);
    expect(await shown('pty_keys', { id, keys: ['C-d'] })).toContain('exit code 0');
  });

  test('it reads a refusal', async () => {
    expect(await shown('pty_run', { command: 'rmdir x' })).toMatch(/Denied: the rule .*rmdir.*Do not work around it/);
  });

  test('it reads the advice at a password prompt', async () => {
    const text = await shown('pty_run', { command: "python3 -c 'import getpass; getpass.getpass()'" });
    expect(text).toMatch(/person.*pty_poll.*\n.*tell them to run: agent-terminals attach t\d+/);
    await shown('pty_keys', { id: idIn(text), keys: ['C-c'] });
  });

  test('3,000 lines come once, within the budget', async () => {
    const text = await shown('pty_run', { command: 'seq -f "line %g of the output" 3000' });
    expect(['line 1 of', 'line 3000 of'].map((line) => count(text, line))).toEqual([1, 1]);
  });

  test("git push works through the user's ssh-agent", async () => {
    expect(await shown('pty_run', { command: 'git push origin HEAD' })).toContain('exit code 0');
    expect(remote.subjects()).toBe('One');
  });

  if (shell) {
    test('a poll from its own shell goes on from where the tools have read', async () => {
      const id = idIn(await shown('pty_run', { command: 'echo early; sleep 0.3; echo late', until: 'early\\n' }));
      const { text } = await chat.call(...shell(`agent-terminals poll ${id}`));
      expect(text).toContain(`${id} idle, exit code 0`);
      expect(text).not.toContain('early');
    });
  }

  if (client === 'claude') {
    test('a poll as a background task wakes the idle agent', async () => {
      const command = 'echo started; until [ -e go ]; do sleep 0.1; done; (exit 7)';
      const id = idIn(await shown('pty_run', { command, until: 'started' }));
      await chat.call('Bash', { command: `agent-terminals poll ${id}`, run_in_background: true });
      const woken = chat.idle();
      writeFileSync(join(developer.cwd, 'go'), '');
      expect(JSON.stringify((await woken).messages.slice(-2))).toMatch(/task-notification.*exit code 7/);
    });
  }

  if (client === 'codex' && args) {
    test('in its sandbox, a shell command says why it reaches no terminal', async () => {
      expect((await chat.call('exec_command', { cmd: 'agent-terminals poll t1', login: false })).text).toContain(
        "an agent's sandbox",
      );
    });
  }

  test('when the client exits, not even a program that ignores signals is left', async () => {
    const command = `sh -c 'trap "" HUP TERM INT; echo $$ > pid; echo up; exec sleep 600'`;
    await shown('pty_run', { command, until: '^up' });
    const pid = Number(readFileSync(join(developer.cwd, 'pid'), 'utf8'));
    expect(isRunning(pid)).toBe(true);
    expect(await chat.finish(), chat.log()).toBe(0);
    await expect.poll(() => [isRunning(pid), readdirSync(developer.env.AGENT_TERMINALS_RUNTIME)]).toEqual([false, []]);
  });
});

test('without --approve, Codex runs nothing unasked', async () => {
  const chat = await startChat('codex', newDeveloper(scratchFolder()), { setup: [] });
  onTestFinished(chat.close);
  expect((await chat.call('pty_run', { command: 'true' })).text).toContain('approval is unavailable');
});
