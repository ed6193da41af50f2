import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import manifest from '../../package.json';
import { writeFiles } from '../support/files.mjs';
import { startMcpClient } from '../support/mcpClient.mjs';
import { EXTENSION_ID, ROOT } from '../support/product.mjs';
import { scratchFolder } from '../support/scratch.mjs';
import { answer } from './extension.mjs';
import { launchEditor } from './harness/editor.mjs';

test('in an editor without lm.registerTool, an MCP client still gets its terminals and its questions', async () => {
  // Each extension has its own copy of the API, so the real editor can be made to lack the function for ours.
  const extension = writeFiles(scratchFolder(), {
    'package.json': JSON.stringify({ ...manifest, main: './fork.js' }),
    'fork.js': "delete require('vscode').lm.registerTool; module.exports = require('./dist/extension.js');",
  });
  for (const folder of ['dist', 'chat', 'media']) {
    cpSync(join(ROOT, folder), join(extension, folder), { recursive: true });
  }
  const editor = await launchEditor({ extensions: { [`${EXTENSION_ID}-${manifest.version}`]: extension } });
  onTestFinished(editor.close);
  await editor.activation(EXTENSION_ID);
  expect(
    await editor.evaluate(({ extensions }, id) => extensions.getExtension(id).exports?.version, EXTENSION_ID),
  ).toBe(1);

  const server = await startMcpClient({ args: [], cwd: editor.workspace });
  onTestFinished(server.close);
  const result = server.call('pty_run', { command: 'expr 6 + 36' });
  await answer(editor, 'expr 6 + 36', 'Allow');
  expect((await result).output).toBe('42');
  await expect.poll(editor.panelText).toMatch(/^42$/m);
});
