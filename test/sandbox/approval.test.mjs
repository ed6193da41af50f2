import { existsSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { findProgram } from '../support/programs.mjs';
import { sandboxTest, startConfined } from './support.mjs';

const test = sandboxTest();
const PERSON = { kind: 'person' };
const startAgent = (options) => startConfined({ kind: 'agent', ...options });
const answered = ({ fingerprint }, isPersons = true) => ({ approval: { fingerprint, by: 'the test', isPersons } });

describe('inside', () => {
  test('commands and input ask nothing, and deny rules still hold', async () => {
    const engine = startAgent({ rules: { allow: [], deny: ['git push'] } });
    const { id } = await engine.run('touch file; cat');
    expect((await engine.write(id, 'typed')).output).toContain('typed');
    expect(engine.log.join('\n')).toContain('Allowed by the sandbox.');
    await expect(engine.run('true && git push')).rejects.toThrow('Denied');
    expect((await engine.review('pty_run', { command: 'git $verb' })).why).toContain('could expand');
    const secret = await engine.run('read -sp Password: word');
    expect((await engine.review('pty_write', { id: secret.id, text: 'x' })).why).toContain('password');
  });

  test('with autoApprove off, the rules decide', async () => {
    const engine = startAgent({ rules: { allow: ['ls'], deny: [] }, sandbox: { autoApprove: false } });
    expect(await engine.review('pty_run', { command: 'ls' })).toBeUndefined();
    const question = await engine.review('pty_run', { command: 'touch ~/file' });
    expect(question.personOnly).toBeUndefined();
    expect((await engine.run('touch ~/file', {}, answered(question))).exitCode).toBe(1);
  });
});

describe('outside', () => {
  test("takes the person's own answer for every call, whatever else would allow it", async () => {
    const engine = startAgent({ rules: { allow: ['touch'], deny: [] }, allowAll: true });
    const input = { command: `touch ${engine.home}/file`, unsandboxed: true };
    const inside = await engine.run(input.command);
    expect(inside.text).toContain('call again with unsandboxed: true');
    await expect(engine.call('pty_run', { ...input, id: inside.id })).rejects.toThrow('no terminal can leave');

    const question = await engine.review('pty_run', input);
    expect(question).toMatchObject({ action: 'run a command outside the sandbox', personOnly: true, rules: undefined });
    for (const options of [undefined, answered(question, false)]) {
      await expect(engine.call('pty_run', input, options)).rejects.toThrow('Nothing was done');
    }
    expect(existsSync(join(engine.home, 'file'))).toBe(false);
    const { id, exitCode } = await engine.call('pty_run', input, answered(question));
    expect([exitCode, existsSync(join(engine.home, 'file'))]).toEqual([0, true]);

    expect((await engine.run('true')).id).toBe(inside.id);
    const calls = { pty_run: { command: 'touch x' }, pty_write: { text: 'touch x' }, pty_keys: { keys: ['Enter'] } };
    for (const [tool, more] of Object.entries(calls)) {
      expect(await engine.review(tool, { id, ...more })).toMatchObject({ personOnly: true });
    }
    const { terminals, text } = await engine.list();
    expect(terminals.map(({ sandboxed }) => sandboxed)).toEqual([true, false]);
    expect(text).toMatch(/\| sandboxed .*\n.*\| outside the sandbox/);
  });

  test('an answer about the inside does not cover it', async () => {
    const engine = startAgent({ sandbox: { autoApprove: false } });
    const question = await engine.review('pty_spawn', { command: 'true' });
    await expect(engine.spawn('true', { unsandboxed: true }, answered(question))).rejects.toThrow('Nothing was done');
  });

  test("the person's terminal is not confined, and trusting its program spares no question", async () => {
    const engine = startAgent();
    const { id } = await engine.spawn('touch ~/file; cat', {}, PERSON);
    expect(existsSync(join(engine.home, 'file'))).toBe(true);
    engine.registry.trust(engine.registry.get(id), true, 'The person');
    expect(await engine.review('pty_write', { id, text: 'x' })).toMatchObject({
      personOnly: true,
      trustable: undefined,
    });
  });

  test.for([
    [{ kind: 'agent', sandbox: { allowUnsandboxedCommands: false } }, 'allowUnsandboxedCommands is off'],
    [{ kind: 'standalone' }, 'no VS Code window in which to ask'],
  ])('is refused for %j', async ([options, why]) => {
    const engine = startConfined(options);
    const { id } = await engine.spawn('cat', {}, PERSON);
    await expect(engine.run('true', { unsandboxed: true })).rejects.toThrow(why);
    await expect(engine.connect({ protocol: 'serial', path: 'none', unsandboxed: true })).rejects.toThrow(why);
    await expect(engine.write(id, 'x')).rejects.toThrow(`${id} is outside the sandbox`);
    expect((await engine.run('touch ~/file')).text).not.toContain('unsandboxed');
  });

  test('a terminal from before the sandbox was turned on, or tightened, counts as outside', async () => {
    const engine = startAgent({ allowAll: true, home: { 'a/file': '' }, sandbox: { enabled: false } });
    const ids = [];
    for (const changes of [{}, { enabled: true, allowWrite: ['~/a'] }, { allowWrite: [] }]) {
      engine.change(changes);
      ids.push((await engine.run('true')).id);
    }
    const asks = () => Promise.all(ids.map(async (id) => !!(await engine.review('pty_run', { id, command: 'true' }))));
    expect(await asks()).toEqual([true, true, false]);
    engine.change({ allowWrite: ['~/a', '~/b'] });
    expect(await asks()).toEqual([true, false, false]);
  });
});

describe('where the sandbox cannot be had', () => {
  /** An agent's engine whose PATH has only these programs, each installed or the text of a script. */
  function startWith(programs, place = (engine) => join(engine.root, 'bin')) {
    const engine = startAgent();
    const PATH = place(engine);
    mkdirSync(PATH);
    for (const name of ['bash', 'nsenter', 'setsid', 'mount']) symlinkSync(findProgram(name), join(PATH, name));
    for (const [name, text] of Object.entries(programs)) writeFileSync(join(PATH, name), text, { mode: 0o755 });
    engine.configure({ inheritedEnv: { HOME: engine.home, PATH } });
    return engine;
  }

  test('without bubblewrap nothing runs until the person allows it, and both are told what to install', async () => {
    const engine = startWith({});
    await expect(engine.run(': >file')).rejects.toThrow(
      /nothing was started.*apt install bubblewrap.*unsandboxed: true/,
    );
    await expect(engine.spawn(': >file', { pty: false })).rejects.toThrow('apt install bubblewrap');
    expect(engine.notices).toEqual([expect.stringContaining('apt install bubblewrap')]);
    expect(existsSync(join(engine.cwd, 'file'))).toBe(false);
    const input = { command: ': >file', unsandboxed: true };
    await engine.call('pty_run', input, answered(await engine.review('pty_run', input)));
    expect(existsSync(join(engine.cwd, 'file'))).toBe(true);
  });

  test('without user namespaces nothing runs', async () => {
    // The real bubblewrap, inside a namespace in which no other can be made.
    const real = findProgram('bwrap');
    const engine = startWith({
      bwrap: `#!/bin/sh\nexec ${real} --unshare-user --disable-userns --dev-bind / / ${real} "$@"`,
    });
    await expect(engine.run(': >file')).rejects.toThrow(/does not allow the user namespaces.*max_user_namespaces/);
    expect(existsSync(join(engine.cwd, 'file'))).toBe(false);
  });

  test('a bubblewrap in the workspace is not used', async () => {
    const engine = startWith({ bwrap: '#!/bin/sh\n: >"$0.ran"' }, ({ cwd }) => join(cwd, 'bin'));
    await expect(engine.run('true')).rejects.toThrow('bwrap is not on the PATH');
    expect(existsSync(join(engine.cwd, 'bin/bwrap.ran'))).toBe(false);
  });
});
