import { expect, onTestFinished } from 'vitest';
import { DEFAULT_SANDBOX } from '../../src/tools/settings';
import { scratchFolder } from './scratch.mjs';
import { sshPorts } from './sshServer.mjs';

const opened = new Set();

/** A scratch folder outside the workspace, which a confined terminal of the current test may write in. */
export function openFolder() {
  const folder = scratchFolder();
  opened.add(folder);
  onTestFinished(() => void opened.delete(folder));
  return folder;
}

/** With TEST_SANDBOX set, the settings that confine the current test. It gets what a user of its programs would add. */
export function sandboxForSuite(home) {
  if (!process.env.TEST_SANDBOX) return {};
  const allowUnixSockets = /tmux|pane/.test(expect.getState().currentTestName);
  const allowedDomains = [...sshPorts].map((port) => `localhost:${port}`);
  // With Unix sockets allowed, /tmp is hidden, and a test's home is in there.
  const paths = { allowWrite: [...opened], allowRead: [home] };
  return {
    sandbox: { ...DEFAULT_SANDBOX, enabled: true, autoApprove: false, ...paths, allowUnixSockets, allowedDomains },
  };
}
