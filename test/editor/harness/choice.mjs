import { installEmbeddedEditor } from '../../../scripts/editor/embeddedInstall.mjs';
import { forcedEditor } from '../../../scripts/editor/kind.mjs';
import { installDesktopEditor } from './desktopInstall.mjs';
import { startDesktop } from './desktop.mjs';
import { startEmbedded } from './embedded.mjs';

let choice;

/** Installs the editor that tests run in: the desktop one where it can be had, else the embedded one. */
export function chooseEditor() {
  return (choice ??= choose(forcedEditor()));
}

async function choose(forced) {
  if (forced !== 'embedded') {
    try {
      const executable = await installDesktopEditor();
      return { kind: 'desktop', start: (options) => startDesktop(executable, options) };
    } catch (cause) {
      const problem = `The desktop editor is not available: ${cause.message ?? cause}.`;
      if (forced) throw new Error(problem, { cause });
      console.error(`${problem} Using the embedded one.`);
    }
  }
  await installEmbeddedEditor();
  return { kind: 'embedded', start: startEmbedded };
}
