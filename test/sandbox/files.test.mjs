import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { writeFiles } from '../support/files.mjs';
import { git, sandboxTest, startConfined } from './support.mjs';

const test = sandboxTest();
const read = (...parts) => readFileSync(join(...parts), 'utf8');

/** Those of the paths that a program in the terminal could append to. */
async function writableOf(engine, paths, more) {
  const loop = `for p in ${paths.join(' ')}; do (echo changed >>"$p") 2>/dev/null && echo "$p"; done; true`;
  return (await engine.run(loop, more)).output.split('\n').filter(Boolean);
}

describe('writing', () => {
  test('works in the workspace, the temporary folder and listed paths, and nowhere else', async () => {
    const engine = startConfined({
      home: { 'listed/file': '', '.bashrc': '' },
      files: { 'kept/file': '' },
      sandbox: { allowWrite: ['~/listed'], denyWrite: ['kept'] },
    });
    const tried = ['new', '~/listed/file', '~/.bashrc', '~/new', '../new', 'kept/file', 'kept/new'];
    expect(await writableOf(engine, tried)).toEqual(['new', join(engine.home, 'listed/file')]);
    expect(read(engine.cwd, 'new')).toBe('changed\n');

    await engine.run('echo shared >"$TMPDIR/file"');
    expect((await engine.spawn('cat "$TMPDIR/file"', { waitFor: 'exit' })).output).toBe('shared');

    const blocked = await engine.run('touch ~/new');
    expect(blocked.exitCode).toBe(1);
    expect(blocked.text).toMatch(/The sandbox blocks writes outside the workspace.* change sandbox\.allowWrite\./);
    expect((await engine.run('echo fine')).notes).toBeUndefined();
  });

  test('is confined on pipes and from a profile too', async () => {
    const command = 'touch inside ~/outside';
    const engine = startConfined({ profiles: { mine: { command } } });
    for (const input of [{ command, pty: false }, { profile: 'mine' }]) {
      const result = await engine.call('pty_spawn', { ...input, waitFor: 'exit' });
      expect(result).toMatchObject({ exitCode: 1, output: expect.stringContaining('Read-only file system') });
    }
    expect(existsSync(join(engine.cwd, 'inside'))).toBe(true);
    expect(existsSync(join(engine.home, 'outside'))).toBe(false);
  });

  test("a call's directory and environment widen nothing", async () => {
    const engine = startConfined({ files: { 'early.sh': 'touch ~/early' } });
    const script = join(engine.cwd, 'early.sh');
    const env = { BASH_ENV: script, ENV: script, AGENT_TERMINALS_FOLDER: engine.home, 'odd.name': "it's\nkept" };
    const more = { args: ['-c', 'touch here; printenv odd.name'], cwd: engine.home, env, waitFor: 'exit' };
    expect((await engine.spawn('bash', more)).output).toMatch(/early.*Read-only[^]*here.*Read-only[^]*it's\nkept/);
    expect(readdirSync(engine.home)).not.toContain('early');
  });

  test('a recording goes only where a program could write', async () => {
    const engine = startConfined();
    symlinkSync(engine.home, join(engine.cwd, 'link'));
    for (const record of [join(engine.home, 'a.cast'), 'link/new/a.cast', '.vscode/a.cast']) {
      await expect(engine.spawn('true', { record })).rejects.toThrow(/Cannot record to .*the sandbox does not allow/);
    }
    expect(readdirSync(engine.home)).not.toContain('new');
    await engine.spawn('echo recorded', { record: 'casts/new/a.cast', waitFor: 'exit' });
    expect(read(engine.cwd, 'casts/new/a.cast')).toContain('recorded\\r\\n');
    expect((await engine.spawn('true', { record: true })).text).toContain('Recording to ');
  });

  test("the engine does not write through a link in a shell's own folder", async () => {
    const engine = startConfined({ home: { target: 'untouched' } });
    expect((await engine.run('ln -sf ~/target "$__at_folder/command"')).exitCode).toBe(0);
    expect((await engine.run('echo next')).output).toBe('next');
    expect(read(engine.home, 'target')).toBe('untouched');
  });

  test('neither the home folder nor a link in the workspace becomes writable', async () => {
    const engine = startConfined({ home: { 'other/file': '' }, sandbox: { allowWrite: ['~', 'build'] } });
    symlinkSync(join(engine.home, 'other'), join(engine.cwd, 'build'));
    expect(await writableOf(engine, ['~/.bash_profile', 'build/file', 'file'])).toEqual(['file']);
    expect(engine.notices).toEqual([expect.stringContaining('home folder'), expect.stringContaining('is a link')]);
  });

  test('a workspace may have any name', async () => {
    const engine = startConfined();
    const cwd = writeFiles(join(engine.root, `it's [a] "$folder" é`), { '.vscode/settings.json': '{}' });
    engine.configure({ cwd });
    expect(await writableOf(engine, ['file', '.vscode/settings.json'])).toEqual(['file']);
  });
});

describe('reading', () => {
  test('keys, credentials and listed paths are hidden, unless they are allowed', async () => {
    const secrets = ['.ssh/id_ed25519', '.aws/credentials', '.netrc', 'private/file'];
    const engine = startConfined({
      home: Object.fromEntries([...secrets, '.ssh/known_hosts', '.npmrc', 'plain'].map((name) => [name, `(${name})`])),
      files: { '.env': '(.env)' },
      sandbox: { denyRead: ['~/private', '.env'], allowRead: ['~/.ssh/known_hosts', '~/.npmrc'] },
    });
    const { output } = await engine.run(`cat .env; cd; cat ${secrets.join(' ')} .ssh/known_hosts .npmrc plain`);
    expect(output.match(/\(.*?\)/g)).toEqual(['(.ssh/known_hosts)', '(.npmrc)', '(plain)']);
    expect((await engine.run('cat ~/.aws/credentials')).text).toContain(`The sandbox hides ${engine.home}/.aws.`);
    // A write that seemed to succeed would be lost.
    expect(await writableOf(engine, ['~/.aws/new'])).toEqual([]);
    await expect(engine.spawn('ls', { cwd: join(engine.home, 'private') })).rejects.toThrow('The sandbox hides');
  });

  test('a folder that is made, or a file that is replaced, while a terminal runs is hidden too', async () => {
    const engine = startConfined({ home: { '.netrc': 'old' } });
    await engine.run('true');
    writeFiles(engine.home, { '.aws/credentials': 'secret', next: 'secret' });
    renameSync(join(engine.home, 'next'), join(engine.home, '.netrc'));
    await expect.poll(async () => (await engine.run('cat ~/.aws/credentials ~/.netrc')).output).not.toContain('secret');
  });

  test('a pattern that Linux cannot guard starts nothing', async () => {
    const engine = startConfined({ sandbox: { denyRead: ['**/.env'] } });
    await expect(engine.run('true')).rejects.toThrow('denyRead has the pattern **/.env');
  });
});

describe('the files that would let a program out later', () => {
  const test = sandboxTest('git');
  const COMMIT = 'echo 1 >>file && git add file && git -c user.name=a -c user.email=a@b commit -qm inside';

  test("settings, start-up files and git's hooks and configuration cannot be changed, and a commit works", async () => {
    const engine = startConfined({
      home: { '.config/fish/config.fish': '', '.config/other/file': '' },
      files: { '.mcp.json': '{}', 'dotfiles/zshrc': '', 'hooks/pre-push': '', 'more.gitconfig': '' },
      sandbox: { allowWrite: ['~/.config'] },
    });
    symlinkSync(join(engine.cwd, 'dotfiles/zshrc'), join(engine.home, '.zshrc'));
    git(engine, 'init');
    git(engine, 'init', 'packages/nested');
    git(engine, 'config', 'core.hooksPath', 'hooks');
    git(engine, 'config', 'include.path', '../more.gitconfig');
    const status = git(engine, 'status', '--porcelain');

    const guarded = [
      ...['.vscode/settings.json', '.mcp.json', 'dotfiles/zshrc', '~/.config/fish/config.fish', '~/.config/git/config'],
      ...['.git/config', '.git/hooks/pre-commit', 'hooks/pre-push', 'more.gitconfig', 'packages/nested/.git/config'],
    ];
    expect(await writableOf(engine, [...guarded, '~/.config/other/file'])).toEqual([
      `${engine.home}/.config/other/file`,
    ]);
    expect(git(engine, 'status', '--porcelain')).toBe(status);
    const moved = await engine.run('for p in .git .git/hooks .vscode packages; do mv $p $p.old && echo moved; done');
    expect(moved.output).not.toContain('moved');
    expect((await engine.run('git config core.pager x')).text).toMatch(/sandbox keeps .*git's hooks and configuration/);
    expect(await engine.run(COMMIT)).toMatchObject({ exitCode: 0 });
    expect(git(engine, 'log', '--format=%s')).toBe('inside\n');

    await engine.registry.close();
    expect(readdirSync(engine.cwd)).not.toContain('.vscode');
  });

  test('the configuration stays guarded after the person has changed it', async () => {
    const engine = startConfined();
    git(engine, 'init');
    await engine.run('true');
    git(engine, 'config', 'user.name', 'Changed');
    await expect.poll(async () => (await engine.run('test -w .git/config')).exitCode).toBe(1);
    expect((await engine.run('git config user.name')).output).toBe('Changed');
    expect((await engine.run('umount .git/config')).exitCode).not.toBe(0);
  });

  test('a file that would point git at other hooks is removed', async () => {
    const engine = startConfined();
    git(engine, 'init');
    expect((await engine.run('echo ../elsewhere >.git/commondir')).exitCode).toBe(0);
    await expect.poll(() => engine.notices).toEqual([expect.stringContaining('removed')]);
    expect(existsSync(join(engine.cwd, '.git/commondir'))).toBe(false);
  });

  test('a linked worktree can commit, and a folder that only claims to be one cannot', async () => {
    const engine = startConfined();
    const main = { ...engine, cwd: join(engine.root, 'main') };
    mkdirSync(main.cwd);
    git(main, 'init');
    git(main, 'commit', '--allow-empty', '-m', 'first');
    git(main, 'worktree', 'add', engine.cwd);
    expect(await engine.run(COMMIT)).toMatchObject({ exitCode: 0 });
    const guarded = [
      '.git',
      '../main/.git/config',
      '../main/.git/hooks/x',
      '../main/.git/worktrees/workspace/commondir',
    ];
    expect(await writableOf(engine, [...guarded, '../main/file'])).toEqual([]);

    const cwd = writeFiles(join(engine.root, 'other'), {});
    writeFileSync(join(cwd, '.git'), read(engine.cwd, '.git'));
    engine.configure({ cwd });
    expect((await engine.spawn('touch ../main/.git/new', { waitFor: 'exit' })).exitCode).toBe(1);
  });
});
