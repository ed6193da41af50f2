import { execFileSync } from 'node:child_process';
import { cp, mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { writeFiles } from '../../support/files.mjs';
import { baseSettings } from './settings.mjs';

/** These would lead the editor to the person's own folders, or to the editor that the tests were started from. */
const INHERITED_STATE = /^(VSCODE_|ELECTRON_|XDG_(CONFIG|DATA|STATE|CACHE)_HOME$|ZDOTDIR$)/;

/** Lays out a new user under `root`: a home, a workspace, settings, and the driver extension. */
export async function createProfile(root, options) {
  const { settings, workspaceSettings, files, homeFiles = {}, autoApprove, env, inheritEnv, user } = options;
  const [home, workspace, userData, extensions, sockets] = ['home', 'project', 'data', 'extensions', 'run'].map(
    (name) => join(root, name),
  );
  for (const folder of [home, workspace, sockets]) await mkdir(folder, { mode: 0o700 });

  writeFiles(home, homeFiles);
  writeFiles(workspace, {
    ...files,
    ...(workspaceSettings && { '.vscode/settings.json': JSON.stringify(workspaceSettings) }),
  });
  writeFiles(join(userData, 'User'), {
    'settings.json': JSON.stringify({ ...baseSettings({ autoApprove }), ...settings }, null, 2),
    'chatLanguageModels.json': JSON.stringify([{ name: 'Scripted', vendor: 'scripted' }]),
  });

  // An editor adopts the folders that it finds on its first start, so the driver needs no packaging.
  const driver = join(extensions, 'test.driver-1.0.0');
  await cp(join(import.meta.dirname, 'driver'), driver, { recursive: true });
  const socketPrefix = join(process.platform === 'win32' ? '\\\\.\\pipe' : '', sockets, 'driver-');
  writeFiles(driver, { 'socket-prefix.txt': socketPrefix });

  for (const [name, source] of Object.entries(options.extensions ?? {})) {
    if (typeof source === 'string') await cp(source, join(extensions, name), { recursive: true });
    else writeFiles(join(extensions, name), source);
  }
  if (user) execFileSync('chown', ['-R', `${user.uid}:${user.gid}`, root]);

  const isInherited = (name) => inheritEnv?.includes(name) ?? !INHERITED_STATE.test(name);
  const inherited = Object.fromEntries(Object.entries(process.env).filter(([name]) => isInherited(name)));
  const editorEnv = { ...inherited, HOME: home, XDG_RUNTIME_DIR: sockets, ...env };
  return { home, workspace, userData, extensions, socketPrefix, env: editorEnv, user };
}
