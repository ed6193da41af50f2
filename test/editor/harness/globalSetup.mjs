import { findBrowser } from './browser.mjs';
import { chooseEditor } from './choice.mjs';

/** vitest's global setup: a first install outlasts any hook's timeout, and the choice is made once for all files. */
export async function setup() {
  const { kind } = await chooseEditor();
  if (kind === 'embedded') await findBrowser();
  process.env.AGENT_TERMINALS_EDITOR = kind;
}
