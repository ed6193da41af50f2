/** The Claude harness is someone else's agent, so it is run where it can reach nothing but loopback. */
import { cached, installPackages } from '../../../scripts/editor/cache.mjs';
import { installEditor, IS_ROOT, runInNamespace } from '../../support/isolation.mjs';

const SDK_VERSION = '0.3.353';

/** Who runs the editor, if not the present user. The harness refuses root. */
export const EDITOR_USER = IS_ROOT ? { uid: 65534, gid: 65534 } : undefined;

/** The folder that holds the harness's runtime, which VS Code would otherwise download. */
export function installSdk() {
  return cached(`claude-agent-sdk-${SDK_VERSION}-${process.platform}-${process.arch}`, (folder) =>
    installPackages(folder, [`@anthropic-ai/claude-agent-sdk@${SDK_VERSION}`]),
  );
}

/** Downloads what an Agent Host chat needs, and then runs Node with `args` in a network namespace of its own. */
export async function runIsolated(args, options) {
  await installEditor();
  await installSdk();
  return runInNamespace(args, options);
}
