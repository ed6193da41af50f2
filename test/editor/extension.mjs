import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll } from 'vitest';
import { EXTENSION_ID, VSIX } from '../support/product.mjs';
import { launchEditor } from './harness/editor.mjs';

/**
 * One editor with the packaged extension for all the tests of a file. Its terminals are removed after each test.
 * The returned object gets the members of the harness's editor once it has started.
 */
export function useEditor(options = {}, launch = launchEditor) {
  const editor = {};
  beforeAll(async () => {
    Object.assign(editor, await launch({ vsix: VSIX, ...options }));
    if (options.trusted !== false) await editor.activation(EXTENSION_ID);
  });
  afterEach(async ({ task }) => {
    if (task.result.state === 'fail') {
      await editor.screenshot(`failed ${task.name.replace(/\W+/g, ' ').slice(0, 60)}`, { notifications: true });
    }
    if (options.trusted === false) return;
    await ours(editor, 'resume');
    for (const { id } of await terminals(editor)) await ours(editor, 'handBack', { id });
    await ours(editor, 'killAll', { cleanup: true });
    await editor.command('notifications.clearAll');
  });
  afterAll(() => editor.close?.());
  return editor;
}

export const ours = (window, name, ...args) => window.command(`agentTerminals.${name}`, ...args);

/** Calls one operation of the extension's API. */
export const api = (window, operation, input) =>
  window.evaluate((vscode, call) => vscode.extensions.getExtension(call.id).exports[call.operation](call.input), {
    id: EXTENSION_ID,
    operation,
    input,
  });

export const terminals = async (window) => (await api(window, 'list')).terminals;

export const tabNames = (window) =>
  window.evaluate((vscode) =>
    vscode.window.terminals.filter(({ creationOptions }) => !creationOptions.hideFromUser).map(({ name }) => name),
  );

export const setSetting = (window, name, value) =>
  window.evaluate(
    (vscode, [name, value]) => vscode.workspace.getConfiguration().update(name, value ?? undefined, true),
    [name, value],
  );

/** The id in the status line of a tool's text. */
export const idOf = ({ text }) => /^t\d+/.exec(text)[0];

export const toast = (window, text) => window.page.locator('.notification-toast').filter({ hasText: text });

/** Presses a button of the notification that holds `text`. */
export const answer = (window, text, button) =>
  toast(window, text).getByRole('button', { name: button, exact: true }).click();

export const statusItem = (window) => window.page.locator('.statusbar-item[id$="agentTerminals.status"]');

/** Runs a command from the palette, as a person would. */
export async function palette({ page }, title) {
  await page.keyboard.press('F1');
  await page.locator('.quick-input-widget input:visible').first().fill(`>${title}`);
  await pick({ page }, title);
}

export const pick = ({ page }, text) =>
  page.locator('.quick-input-list .monaco-list-row:visible').filter({ hasText: text }).first().click();

/** Answers the input box whose title holds `title`. */
export async function enter({ page }, title, text) {
  const widget = page.locator('.quick-input-widget').filter({ hasText: title });
  await widget.locator('input:visible').first().fill(text);
  await page.keyboard.press('Enter');
}

/** Takes a screenshot. With BOTH_THEMES set it takes one in each, which is slow. */
export async function screenshots(window, name, options) {
  if (!process.env.BOTH_THEMES) return void (await window.screenshot(name, options));
  for (const theme of ['light', 'dark']) {
    await window.setTheme(theme);
    await window.screenshot(`${name}-${theme}`, options);
  }
}

/** The records of the hosts that serve a window's folder. */
export function hostsOf(window) {
  const folder = `/tmp/agent-terminals-${process.getuid()}`;
  return readdirSync(folder)
    .filter((name) => /^host-.*\.json$/.test(name))
    .map((name) => JSON.parse(readFileSync(join(folder, name), 'utf8')))
    .filter(({ folders, workspace }) => workspace && folders[0] === window.workspace);
}

export async function logText(window) {
  await ours(window, 'showLog');
  return window.evaluate(
    (vscode) =>
      vscode.workspace.textDocuments
        .find(({ uri }) => uri.scheme === 'output' && uri.path.includes('Agent Terminals'))
        ?.getText() ?? '',
  );
}

/** Which of red, green and blue is strongest in the panel's text `text`, or undefined if it is grey or being redrawn. */
export async function hueOf({ page }, text) {
  const span = page.locator('.terminal-wrapper.active .xterm-rows span').getByText(text, { exact: true });
  const colour = await span.evaluate((element) => globalThis.getComputedStyle(element).color);
  const parts = (colour.match(/\d+/g) ?? [0, 0, 0]).slice(0, 3).map(Number);
  return new Set(parts).size === 1 ? undefined : ['red', 'green', 'blue'][parts.indexOf(Math.max(...parts))];
}
