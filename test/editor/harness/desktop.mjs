import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { resolveCliPathFromVSCodeExecutablePath } from '@vscode/test-electron';
import { _electron as electron } from 'playwright-core';
import { EDITOR_TIMEOUT_MS } from '../../../scripts/editor/deadline.mjs';
import { ProcessTree } from '../../../scripts/editor/processes.mjs';
import { WINDOW_SIZE } from './settings.mjs';

const LAUNCH_ARGS = [
  ...['--disable-gpu-sandbox', '--disable-updates', '--disable-telemetry', '--skip-welcome', '--skip-release-notes'],
  // The system's keychain would ask for a password in a native dialog.
  '--use-inmemory-secretstorage',
];

/** The desktop editor under Playwright's Electron support. Same shape as `startEmbedded`. */
export async function startDesktop(executablePath, { profile, vsix, args, folder, defer }) {
  const { env } = profile;
  const profileArgs = [`--user-data-dir=${profile.userData}`, `--extensions-dir=${profile.extensions}`];
  for (const file of vsix) await runCli(executablePath, [...profileArgs, '--install-extension', file], env);

  const app = await electron.launch({
    executablePath,
    args: [...LAUNCH_ARGS, ...profileArgs, ...args, folder ?? '--new-window'],
    env,
    timeout: EDITOR_TIMEOUT_MS,
  });
  const processes = new ProcessTree(app.process().pid);
  defer(() => processes.end());
  defer(() => app.close());

  async function sized(page) {
    const window = await app.browserWindow(page);
    await window.evaluate((self, { width, height }) => self.setContentSize(width, height), WINDOW_SIZE);
    return page;
  }

  return {
    processes,
    firstPage: await sized(await app.firstWindow({ timeout: EDITOR_TIMEOUT_MS })),
    async openPage(path, opener) {
      const [page] = await Promise.all([
        app.waitForEvent('window', { timeout: EDITOR_TIMEOUT_MS }),
        opener.evaluate(openInNewWindow, path),
      ]);
      return sized(page);
    },
    closePage: async (page) => (await app.browserWindow(page)).evaluate((self) => self.close()),
  };
}

async function openInNewWindow({ commands, workspace, Uri }, path) {
  if (!path) return commands.executeCommand('workbench.action.newWindow');
  const uri = Uri.file(path);
  // Opening a folder that is open already would only focus its window.
  return uri.fsPath === workspace.workspaceFolders?.[0].uri.fsPath
    ? commands.executeCommand('workbench.action.duplicateWorkspaceInNewWindow')
    : commands.executeCommand('vscode.openFolder', uri, { forceNewWindow: true });
}

function runCli(executablePath, args, env) {
  const cli = resolveCliPathFromVSCodeExecutablePath(executablePath);
  // On Windows it is a batch file, which only a shell can run.
  const shell = process.platform === 'win32';
  const [file, ...rest] = [cli, ...args].map((word) => (shell ? `"${word}"` : word));
  return promisify(execFile)(file, rest, { env, shell });
}
