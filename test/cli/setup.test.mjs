/** `setup` and `doctor`. That the real clients take what is written is shown in test/clients. */
import {
  chmodSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { json } from '../../src/cli/setup/json';
import { planEntry } from '../../src/cli/setup/plan';
import { toml } from '../../src/cli/setup/toml';
import { CLIENTS } from '../../src/clients/catalog';
import { sandboxTest } from '../sandbox/support.mjs';
import { hostPids, runCli } from '../support/cli.mjs';
import { CLI, ROOT } from '../support/product.mjs';
import { scratchFolder } from '../support/scratch.mjs';
import { newUser } from '../support/server.mjs';

function write(path, content) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

/** The text that a client's file would have after a setup, or undefined if nothing would change. */
function edited(name, text, { command = ['/bin/at'], options = [], approve = false } = {}) {
  const file = write(join(scratchFolder(), name === 'codex' ? 'config.toml' : 'config.json'), text);
  return planEntry({ ...CLIENTS[name], file: () => file }, { command, options, approve })?.writes[0][1];
}

test('it shows the change, makes it only on a yes, and has nothing to do the second time', async () => {
  const user = newUser();
  const real = write(join(user.home, 'dotfiles/claude.json'), '{\n  "token": "private"\n}\n');
  const file = join(user.home, '.claude.json');
  chmodSync(real, 0o640);
  symlinkSync(real, file);
  const skill = write(join(user.home, '.claude/skills/agent-terminals/SKILL.md'), 'Mine');

  const unasked = await runCli(['setup', 'claude'], user);
  expect(unasked).toMatchObject({ status: 1, stderr: expect.stringContaining('add --yes') });
  expect(unasked.stdout).toContain(`Change ${file}, under mcpServers:\n+ "agent-terminals": {`);
  expect(unasked.stdout).not.toContain('private');
  expect(readFileSync(file, 'utf8')).not.toContain('mcpServers');

  write(join(user.cwd, 'rules.json'), '{}');
  expect((await runCli(['setup', 'claude', '--config', 'rules.json'], { ...user, input: 'y\n' })).status).toBe(0);
  const args = [CLI, 'mcp', '--config', join(user.cwd, 'rules.json')];
  expect(JSON.parse(readFileSync(real, 'utf8'))).toEqual({
    token: 'private',
    mcpServers: { 'agent-terminals': { type: 'stdio', command: process.execPath, args } },
  });
  expect([lstatSync(file).isSymbolicLink(), statSync(file).mode & 0o777]).toEqual([true, 0o640]);
  expect([skill, `${skill}.old`].map((path) => readFileSync(path, 'utf8'))).toEqual([
    readFileSync(join(ROOT, 'chat/agent-terminals/SKILL.md'), 'utf8'),
    'Mine',
  ]);
  expect(await runCli(['setup', 'claude'], user)).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('already'),
  });
});

test("npm's link on the path is what a client is told to start", async () => {
  const user = newUser();
  const link = join(user.home, 'agent-terminals');
  symlinkSync(CLI, link);
  const { stdout } = await runCli(['setup', 'json', '--print'], { ...user, env: { ...user.env, PATH: user.home } });
  expect(JSON.parse(stdout).mcpServers['agent-terminals']).toEqual({ command: link, args: ['mcp'] });
});

test('comments, a byte-order mark, CRLF, tabs and a trailing comma stay', () => {
  const file = (entry) => `\ufeff// Mine\r\n{\r\n\t"mcp": {\r\n\t\t"other": {}, // kept, too${entry}\r\n\t},\r\n}`;
  const entry =
    '\r\n\t\t"agent-terminals": {\r\n\t\t\t"type": "local",\r\n\t\t\t"command": ["/bin/at", "mcp"]\r\n\t\t},';
  expect(edited('opencode', file(''))).toBe(file(entry));
});

test('whatever the layout of a JSON file, the edit only adds to it', () => {
  const gap = fc.constantFrom('', ' ', '\n', '\r\n  ', ' // a, "b" }\n', '/* c, */', '\n/* d\n*/ ');
  const tokens = fc.constantFrom(
    [],
    ['{', '}'],
    ...['', ','].flatMap((comma) => [
      ['{', '"a"', ':', '"//,"', comma, '}'],
      ['{', '"mcp"', ':', '{', '"b"', ':', '[', ']', comma, '}', ',', '"z"', ':', '1', '}'],
    ]),
  );
  const layout = fc.property(tokens, fc.infiniteStream(gap), (words, gaps) => {
    const text = [...words, ''].map((word) => gaps.next().value + word).join('');
    const result = json.set(text, ['mcp', 'ours'], { args: ['x'] });
    const before = json.read('', text);
    expect(json.read('', result)).toEqual({ ...before, mcp: { ...before.mcp, ours: { args: ['x'] } } });
    expect([...result].reduce((at, character) => at + Number(character === text[at]), 0)).toBe(text.length);
  });
  fc.assert(layout, { seed: 1, numRuns: 500 });
});

test("an entry of the first release is completed in place, and keeps the user's own choices", () => {
  const head = '# Mine\r\nnote = """\r\n[mcp_servers.agent-terminals]\r\n"""\r\n[mcp_servers."agent-terminals"]\r\n';
  const tail = '\r\n\r\n# Next\r\n[mcp_servers.agent-terminals.env]\r\nA = "b"';
  const text = `${head}command = '/old' # where\r\nargs = ["mcp", "--standalone"]\r\nenv_vars = ["MINE"]\r\nrequired = false # so${tail}`;
  const command = ['C:\\a "b"\\at'];
  const result = edited('codex', text, { command });
  expect([result.startsWith(head), result.endsWith(tail), /(?<!\r)\n/.test(result)]).toEqual([true, true, false]);
  expect(result).toMatch(/at" # where\r\n[^]*required = false # so\r\n/);
  expect(toml.read('', result).mcp_servers['agent-terminals']).toEqual({
    command: command[0],
    args: ['mcp', '--standalone'],
    env_vars: expect.arrayContaining(['MINE', 'SSH_AUTH_SOCK']),
    required: false,
    tool_timeout_sec: 660,
    omit_tools_from: ['deferred'],
    env: { A: 'b' },
  });
  expect(edited('codex', result, { command })).toBeUndefined();
  expect(edited('codex', result, { command, approve: true })).toContain('default_tools_approval_mode = "approve"');
});

test('a chosen list of tools is not widened', () => {
  const entry = { type: 'local', command: '/bin/at', args: ['mcp'], tools: ['pty_read'] };
  expect(edited('copilot', JSON.stringify({ mcpServers: { 'agent-terminals': entry } }))).toBeUndefined();
});

test.each([
  ['gemini', '{\n  "a": 1\n  "b": 2 }', /config.json:3:3: A comma is missing/],
  ['gemini', '{ "mcpServers": {}, "mcpServers": {} }', /is also at 1:3/],
  ['gemini', '{ "mcpServers": [] }', /mcpServers should hold keys/],
  ['gemini', Buffer.from('\ufeff{}', 'utf16le'), /not UTF-8/],
  ['codex', Buffer.from('# caf\xe9', 'latin1'), /not UTF-8/],
  ['codex', 'a = 1\nb =', /config.toml:2:\d: This is not TOML/],
  ['codex', 'mcp_servers = { other = { command = "x" } }', /inline table/],
])("%s's file %j is refused with the cause", (name, text, message) => {
  expect(() => edited(name, text)).toThrow(message);
});

test("a client's own variable for its folder is followed, and opencode's .jsonc is preferred", () => {
  const folder = scratchFolder();
  onTestFinished(() => vi.unstubAllEnvs());
  vi.stubEnv('CODEX_HOME', folder).stubEnv('XDG_CONFIG_HOME', folder);
  const jsonc = write(join(folder, 'opencode/opencode.jsonc'), '');
  expect([CLIENTS.codex.file(), CLIENTS.opencode.file()]).toEqual([join(folder, 'config.toml'), jsonc]);
});

async function doctor(user, ...options) {
  const { status, stdout } = await runCli(['doctor', '--json', ...options], user);
  return {
    status,
    lines: JSON.parse(stdout)
      .findings.map((finding) => Object.values(finding).join(': '))
      .join('\n'),
  };
}

test('doctor tries the shell and the probe, judges each client, and leaves no host', async () => {
  const user = newUser();
  await runCli(['setup', 'codex', '--yes'], user);
  write(join(user.home, '.gemini/settings.json'), '{}');
  const { status, lines } = await doctor(user);
  expect(lines).toMatch(/^shell: ok: \/bin\/bash\nintegration: ok/);
  expect(lines).toContain(process.platform === 'linux' ? 'probe: ok' : 'probe: lack');
  expect(lines).toMatch(/windows: lack: None has this directory open.*: Open the folder/);
  expect(lines).toContain('clients: ok: Codex is set up.');
  expect(lines).toMatch(/clients: lack: Gemini CLI is not set up.: Run: .* setup gemini/);
  expect([status, hostPids(user), existsSync(join(user.home, '.claude.json'))]).toEqual([0, [], false]);
});

sandboxTest()('doctor says whether the sandbox works, and fails only if it is wanted', async () => {
  const user = newUser();
  expect((await doctor(user)).lines).toContain('sandbox: ok');
  chmodSync(
    write(join(user.home, 'bwrap'), '#!/bin/sh\necho "No permissions to create new namespace" >&2; exit 1'),
    0o755,
  );
  user.env.PATH = `${user.home}:${user.env.PATH}`;
  write(join(user.cwd, 'config.json'), '{ "sandbox.enabled": true }');
  const { status, lines } = await doctor(user, '--config', 'config.json');
  expect([status, lines]).toEqual([
    1,
    expect.stringMatching(/^shell: ok[^]*sandbox: problem: This system does not allow/),
  ]);
});

test('doctor names each thing that is broken, and fails', async () => {
  const user = newUser();
  user.env.AGENT_TERMINALS_KERNEL_PROBE = '0';
  write(join(user.home, '.bashrc'), 'read -p "Update now? [y/n] "');
  write(
    join(user.home, '.claude.json'),
    '{ "mcpServers": { "agent-terminals": { "command": "/gone", "args": ["mcp"] } } }',
  );
  write(join(user.home, '.codex/config.toml'), '[');
  const { status, lines } = await doctor(user);
  expect(lines).toMatch(/integration: problem: .*Update now\?.*TERM_PROGRAM/);
  expect(lines).toMatch(/probe: lack/);
  expect(lines).toMatch(/clients: problem: Claude Code starts \/gone, which is not there/);
  expect(lines).toMatch(/clients: problem: Codex .*config.toml:1:/);
  expect(status).toBe(1);
});
