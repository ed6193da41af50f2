import { copyFileSync } from 'node:fs';
import { mkdtemp, realpath, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chooseEditor } from './choice.mjs';
import { createProfile } from './profile.mjs';
import { attachWindow } from './window.mjs';

/**
 * Starts real VS Code for a new user, and returns its first window (see `window.mjs`) with the editor's own members.
 *
 * @param {object} [options]
 * @param {string | string[]} [options.vsix] Extensions to install.
 * @param {Record<string, string | object>} [options.extensions] Unpackaged ones, by folder name: a path, or files.
 * @param {object} [options.settings] User settings.
 * @param {object} [options.workspaceSettings] The workspace's `.vscode/settings.json`.
 * @param {Record<string, string>} [options.files] The workspace's files, by relative path.
 * @param {Record<string, string>} [options.homeFiles] The same for the user's home.
 * @param {boolean} [options.autoApprove] Whether Copilot skips its confirmations.
 * @param {boolean} [options.folder] False for an empty window.
 * @param {object} [options.env] Additions to the editor's environment.
 * @param {string[]} [options.inheritEnv] The only variables that it gets from this process.
 * @param {{ uid: number, gid: number }} [options.user] Who runs the embedded editor, if root does not want to.
 * @param {boolean} [options.trusted] False for Restricted Mode.
 */
export async function launchEditor({ vsix = [], folder = true, trusted = true, ...profileOptions } = {}) {
  const { kind, start } = await chooseEditor();
  const cleanups = [];
  const defer = (cleanup) => cleanups.push(cleanup);

  async function close() {
    const cleanup = cleanups.pop();
    if (cleanup) await Promise.try(cleanup).finally(close);
  }

  try {
    const root = await realpath(await mkdtemp(join(tmpdir(), 'at-')));
    defer(() => rm(root, { recursive: true, force: true }));
    // The editor's user may be unable to read the checkout.
    const copies = [vsix].flat().map((file, index) => {
      const copy = join(root, `${index}.vsix`);
      copyFileSync(file, copy);
      return copy;
    });
    const profile = await createProfile(root, profileOptions);
    const workspace = folder ? profile.workspace : undefined;
    const app = await start({
      profile,
      vsix: copies,
      args: trusted ? ['--disable-workspace-trust'] : [],
      folder: workspace,
      defer,
    });
    defer(() => app.processes.survey());
    const first = await attachWindow(app.firstPage, { app, profile, workspace });

    return {
      ...first,
      kind,
      home: profile.home,
      env: profile.env,
      /** Another window: on the same folder, on the path `folder`, or with `false` an empty one. */
      async openWindow({ folder: path = workspace } = {}) {
        return attachWindow(await app.openPage(path, first), { app, profile, workspace: path || undefined });
      },
      closeWindow: first.close,
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}
