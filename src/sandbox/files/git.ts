/** Finds the files through which git would run a program for the person, outside the sandbox. */
import { execFile } from 'node:child_process';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { realPath } from './paths';

/** Repositories are looked for this far below a workspace folder, among this many folders. */
const SEARCH = { depth: 2, folders: 2000 };

/** Submodules' own folders nest as their names and their parents' do. */
const MODULE_DEPTH = 6;

const CONFIG_TIMEOUT_MS = 5000;

export interface GitPaths {
  /** Hooks, configuration, and the files that point to them. A name that ends in a slash is a folder. */
  guarded: string[];
  /** The repository of a linked worktree, in which a commit has to write. */
  shared: string[];
  /** Files that git never makes there, and that would have it take its hooks and configuration from elsewhere. */
  redirections: string[];
}

/** `git` is the program's path, if it is installed. */
export async function findGitPaths(folder: string, git: string | undefined, home: string): Promise<GitPaths> {
  const found: GitPaths = { guarded: [], shared: [], redirections: [] };
  for (const tree of foldersNear(folder)) {
    const dotGit = join(tree, '.git');
    if (kindOf(dotGit) === 'folder') addRepository(dotGit, found);
    else if (kindOf(dotGit) === 'file') found.guarded.push(dotGit);
  }
  const shared = repositoryOfWorktree(folder);
  if (shared !== undefined) {
    found.shared.push(shared);
    addRepository(shared, found);
  }
  if (git !== undefined) found.guarded.push(...(await configuredPaths(folder, git, home)));
  return found;
}

function addRepository(repository: string, found: GitPaths): void {
  found.guarded.push(join(repository, 'hooks/'), join(repository, 'config'), join(repository, 'config.worktree'));
  found.redirections.push(join(repository, 'commondir'));
  for (const worktree of subfolders(join(repository, 'worktrees'))) {
    found.guarded.push(...['commondir', 'gitdir', 'config.worktree'].map((name) => join(worktree, name)));
  }
  let level = subfolders(join(repository, 'modules'));
  for (let depth = 0; depth < MODULE_DEPTH; depth++) {
    const isRepository = (path: string) => kindOf(join(path, 'HEAD')) === 'file';
    for (const module of level.filter(isRepository)) addRepository(module, found);
    level = level.filter((path) => !isRepository(path)).flatMap(subfolders);
  }
}

/** A confined program may have written the `.git` file, so it counts only if the repository points back at it. */
function repositoryOfWorktree(folder: string): string | undefined {
  const dotGit = join(folder, '.git');
  const target = /^gitdir: (.+)/.exec(readSmall(dotGit))?.[1];
  if (target === undefined) return undefined;
  const own = realPath(resolve(folder, target));
  const pointsBack = realPath(resolve(own, readSmall(join(own, 'gitdir')).trim())) === dotGit;
  return pointsBack && basename(dirname(own)) === 'worktrees' ? dirname(dirname(own)) : undefined;
}

/** Every file that the configuration is read from, and the folder that it names for hooks. */
async function configuredPaths(folder: string, git: string, home: string): Promise<string[]> {
  const { stdout } = await promisify(execFile)(git, ['config', '--list', '--show-origin', '--null'], {
    cwd: folder,
    env: { HOME: home },
    timeout: CONFIG_TIMEOUT_MS,
  }).catch(() => ({ stdout: '' }));
  return [...stdout.matchAll(/file:([^\0]*)\0([^\0\n]*)\n?([^\0]*)\0/g)].flatMap(([, origin, key, value]) => {
    const file = resolve(folder, origin!);
    const named = value!.replace(/^~(?=\/)/, () => home);
    // A folder of hooks that is turned off by an empty name would be the workspace itself.
    if (key === 'core.hookspath' && named !== '') return [file, `${resolve(folder, named)}/`];
    return /^include(?:if\..*)?\.path$/.test(key!) ? [file, resolve(dirname(file), named)] : [file];
  });
}

function foldersNear(folder: string): string[] {
  const found = [folder];
  let level = [folder];
  for (let depth = 0; depth < SEARCH.depth; depth++) {
    level = level.flatMap(subfolders).filter((path) => !/\/(?:\.git|node_modules)$/.test(path));
    level = level.slice(0, SEARCH.folders);
    found.push(...level);
  }
  return found;
}

function subfolders(folder: string): string[] {
  try {
    const entries = readdirSync(folder, { withFileTypes: true });
    return entries.filter((entry) => entry.isDirectory()).map(({ name }) => join(folder, name));
  } catch {
    return [];
  }
}

function kindOf(path: string): 'file' | 'folder' | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats?.isFile() ? 'file' : stats?.isDirectory() ? 'folder' : undefined;
  } catch {
    return undefined;
  }
}

function readSmall(path: string): string {
  try {
    const stats = statSync(path);
    return stats.isFile() && stats.size < 8192 ? readFileSync(path, 'utf8') : '';
  } catch {
    return '';
  }
}
