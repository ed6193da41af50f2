/** Turns the settings into the real paths that one terminal may and may not use. */
import { existsSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import type { SandboxSettings } from '../settings';
import { findGitPaths } from './git';
import * as known from './knownPaths';
import { isWithin, isWithinAny, outermost, realPath } from './paths';

/** Where the sandbox stands. */
export interface Surroundings {
  /** The workspace's folders. A relative path in the settings starts from the first. */
  workspace: string[];
  home: string;
  /** The environment that the person's programs get. */
  env: Record<string, string | undefined>;
  /** The engine's sockets, records and other terminals' files, which no setting opens. */
  privateFolders: string[];
  /** The engine's own programs, which a confined one must be able to read and never to change. */
  programs: string[];
}

export interface FileRules {
  writable: string[];
  /** Exceptions to `writable`. They need not exist. */
  readOnly: string[];
  /** Those of `readOnly` that are made, as empty folders, when they are missing. Only what exists can be guarded. */
  placeholders: string[];
  /** They need not exist. */
  hidden: string[];
  /** Exceptions to `hidden`, as `writable` are too. */
  readable: string[];
  /** Files that must not come to exist. */
  forbidden: string[];
  /** Why a folder that was to be writable is not. */
  remarks: string[];
}

export async function planFileRules(
  settings: SandboxSettings,
  around: Surroundings,
  git: string | undefined,
): Promise<FileRules> {
  const { home, env } = around;
  const inHome = (names: string[]) => names.map((name) => join(home, name));
  const listed = (name: ListName) => listedPaths(settings, name, around);
  const { roots, remarks } = writableRoots(settings, around);
  const workspace = around.workspace.map(realPath).filter((folder) => isWithinAny(folder, roots));
  const repositories = await Promise.all(workspace.map((folder) => findGitPaths(folder, git, home)));

  const privateFolders = around.privateFolders.map(realPath);
  const isOpen = (path: string) => !isWithinAny(path, privateFolders);
  const opened = listed('allowRead')
    .filter((path) => !leadsOutOf(roots, path))
    .map(realPath)
    .filter(isOpen);
  const denied = [...inHome(known.SECRETS), ...listed('denyRead')].map(realPath);
  const sockets = settings.allowUnixSockets ? socketFolders(env) : [];
  const hidden = [...new Set([...denied.filter((path) => !opened.includes(path)), ...privateFolders, ...sockets])];
  const shared = repositories.flatMap(({ shared }) => shared).filter((path) => !isWithin(realPath(home), path));
  const candidates = [...roots, ...shared].filter((path) => existsSync(path) && isOpen(path) && !hidden.includes(path));
  // One that lies in another needs no rule of its own, unless something between the two is hidden.
  const writable = candidates.filter((path) => {
    const above = candidates.filter((other) => other !== path && isWithin(path, other));
    return above.length === 0 || isHidden({ hidden, readable: [], writable: above }, path);
  });

  const guarded = [
    ...inHome(known.STARTUP_FILES),
    ...known.STARTUP_VARIABLES.flatMap((name) => (env[name]?.startsWith('/') ? [env[name]] : [])),
    ...workspace.flatMap((folder) => known.WORKSPACE_SETTINGS.map((name) => join(folder, name))),
    ...repositories.flatMap(({ guarded }) => guarded),
    ...around.programs,
    ...listed('denyWrite'),
  ].map((path) => ({ path: realPath(resolve(path)), isFolder: path.endsWith('/') }));
  const readOnly = outermost(
    guarded.flatMap(({ path }) =>
      isWithinAny(path, writable) ? [path] : writable.filter((root) => isWithin(root, path)),
    ),
  );
  const needed = [...around.programs, ...known.NEEDED_IN_SOCKET_FOLDERS].filter((path) => existsSync(path));
  const readable = [...opened, ...needed].filter((path) => isHidden({ hidden, readable: [], writable }, path));
  const others = (path: string) => hidden.filter((other) => other !== path);
  return {
    writable,
    readOnly,
    placeholders: guarded.filter(({ path, isFolder }) => isFolder && readOnly.includes(path)).map(({ path }) => path),
    // Hiding one of these again would also hide what is opened beneath it.
    hidden: hidden.filter((path) => !isHidden({ hidden: others(path), readable, writable }, path)),
    readable,
    forbidden: repositories.flatMap(({ redirections }) => redirections).filter((path) => !existsSync(path)),
    remarks,
  };
}

/** The real paths of the workspace and of `allowWrite`. */
export function writableRoots(settings: SandboxSettings, around: Surroundings): { roots: string[]; remarks: string[] } {
  const remarks: string[] = [];
  const without = (paths: string[], test: (path: string) => boolean, why: string) => {
    remarks.push(...paths.filter(test).map((path) => `${path} is read-only in the sandbox, because ${why}.`));
    return paths.filter((path) => !test(path));
  };
  const wanted = without(
    [...around.workspace, ...listedPaths(settings, 'allowWrite', around)],
    (path) => isWithin(realPath(around.home), realPath(path)),
    'it holds the home folder and its start-up files. Work in a folder beneath it',
  );
  const roots = without(
    wanted,
    (path) => leadsOutOf(wanted.map(realPath), path),
    'it is a link that a confined program could have made. List its target instead',
  );
  return { roots: [...new Set(roots.map(realPath))], remarks };
}

/** The nearest rule above a real path decides. */
export function isHidden(rules: Pick<FileRules, 'hidden' | 'readable' | 'writable'>, path: string): boolean {
  const nearest = (folders: string[]) =>
    Math.max(0, ...folders.filter((folder) => isWithin(path, folder)).map(({ length }) => length));
  return nearest(rules.hidden) > nearest([...rules.readable, ...rules.writable]);
}

export function isWritable(rules: FileRules, path: string): boolean {
  const guarded = [...rules.readOnly, ...rules.forbidden];
  const shutOff = isHidden({ ...rules, readable: [] }, path);
  return isWithinAny(path, rules.writable) && !isWithinAny(path, guarded) && !shutOff;
}

type ListName = 'allowWrite' | 'denyWrite' | 'allowRead' | 'denyRead';

function listedPaths(settings: SandboxSettings, name: ListName, { home, workspace }: Surroundings): string[] {
  return settings[name].map((written) => {
    const path = written.replace(/\/\*\*$/, '');
    // Skipping it would leave open what the person meant to close.
    if (/[*?]/.test(path) && name.startsWith('deny') && process.platform === 'linux') {
      throw new Error(`${name} has the pattern ${written}, and Linux can guard only a path. Name each file or folder.`);
    }
    return resolve(
      workspace[0] ?? home,
      path.replace(/^~(?=$|\/)/, () => home),
    );
  });
}

/** Whether the path goes through a link inside a writable folder, where anything confined could have put it. */
function leadsOutOf(roots: string[], path: string): boolean {
  for (let above = dirname(path); above !== dirname(above); above = dirname(above)) {
    const real = realPath(above);
    if (isWithinAny(real, roots) && join(real, relative(above, path)) !== realPath(path)) return true;
  }
  return false;
}

function socketFolders(env: Surroundings['env']): string[] {
  const named = [env.TMPDIR, env.XDG_RUNTIME_DIR].filter((path) => path?.startsWith('/')) as string[];
  return outermost([...known.SOCKET_FOLDERS, ...named].map(realPath));
}
