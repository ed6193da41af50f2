import { expect, test } from 'vitest';
import { EXTENSION_ID } from '../support/product.mjs';
import { useEditor } from './extension.mjs';

const editor = useEditor({ trusted: false });

test('in an untrusted workspace the extension is off', async () => {
  const seen = await editor.evaluate(
    async ({ workspace, extensions, commands }, id) => ({
      trusted: workspace.isTrusted,
      loaded: extensions.getExtension(id) !== undefined,
      commands: (await commands.getCommands()).filter((name) => name.startsWith('agentTerminals.')),
    }),
    EXTENSION_ID,
  );
  expect(seen).toEqual({ trusted: false, loaded: false, commands: [] });
});
