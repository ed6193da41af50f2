import { join } from 'node:path';
import { EDITOR_TIMEOUT_MS, withDeadline } from '../../../scripts/editor/deadline.mjs';
import { startChat } from './chat.mjs';
import { ExtensionHost } from './extensionHost.mjs';
import { THEMES } from './settings.mjs';

const RESULTS_FOLDER = join(import.meta.dirname, '../../../test-results');

/** What a test can do with one window. Resolves once the window's extension host answers. */
export async function attachWindow(page, { app, profile, workspace }) {
  page.setDefaultTimeout(EDITOR_TIMEOUT_MS);
  const host = new ExtensionHost(page, profile.socketPrefix);
  await host.pid();
  const terminal = page.locator('.terminal-wrapper.active .xterm:visible').first();

  const window = {
    page,
    workspace,

    /**
     * Runs `fn(vscode, arg, model, context)` in the extension host, as the driver extension. It sees `require` but no
     * closure; `arg` and the result are JSON.
     */
    evaluate: (fn, arg) => host.evaluate(fn, arg),

    command: (id, ...args) => host.evaluate((vscode, call) => vscode.commands.executeCommand(...call), [id, ...args]),

    extensionHostPid: () => host.pid(),

    /** Waits for an extension to be activated by the editor, without activating it. */
    activation(id) {
      const untilActive = async ({ extensions }, id) => {
        while (!extensions.getExtension(id).isActive) await new Promise((resolve) => setTimeout(resolve, 50));
      };
      return withDeadline(host.evaluate(untilActive, id), `${id} to be activated`);
    },

    async reload() {
      app.processes.survey();
      // The command ends the extension host, so it cannot be awaited there.
      await host.evaluate(({ commands }) => {
        setImmediate(() => commands.executeCommand('workbench.action.reloadWindow'));
      });
      host.retire();
      await host.pid();
    },

    /** Crashes the extension host, and waits for the one that the editor starts in its place. */
    async killExtensionHost() {
      app.processes.survey();
      process.kill(await host.pid(), 'SIGKILL');
      host.retire();
      await host.pid();
    },

    startChat: (request, options) => startChat(window, request, options),

    async setTheme(kind) {
      await host.evaluate(
        (vscode, name) => vscode.workspace.getConfiguration().update('workbench.colorTheme', name, true),
        THEMES[kind],
      );
      await page.locator(`.monaco-workbench.${kind === 'dark' ? 'vs-dark' : 'vs'}`).waitFor();
    },

    /** Writes `test-results/NAME.png` and returns its path. */
    async screenshot(name, { notifications = false } = {}) {
      const path = join(RESULTS_FOLDER, `${name}.png`);
      const style = notifications ? undefined : '.notifications-toasts { visibility: hidden; }';
      await page.screenshot({ path, style, animations: 'disabled' });
      return path;
    },

    /** The rows that the visible terminal shows now, without trailing blanks. Empty when none is visible. */
    async panelText() {
      const rows = await terminal.locator('.xterm-rows > div').allTextContents();
      return rows
        .map((row) => row.replaceAll('\u00a0', ' ').trimEnd())
        .join('\n')
        .trimEnd();
    },

    /** Types into the visible terminal as a person would. `\n` presses Enter. */
    async typeInPanel(text) {
      await terminal.locator('.xterm-helper-textarea').focus();
      await page.keyboard.type(text);
    },

    async close() {
      app.processes.survey();
      await Promise.all([page.waitForEvent('close'), app.closePage(page)]);
    },
  };
  return window;
}
