import { expect } from 'vitest';
import { DEFAULT_SANDBOX } from '../../src/tools/settings';

/** With TEST_SANDBOX set, the settings that confine the current test. It gets what a user of its programs would add. */
export function sandboxForSuite() {
  if (!process.env.TEST_SANDBOX) return {};
  const name = expect.getState().currentTestName;
  const needs = { allowUnixSockets: /tmux|nested/.test(name), allowLocalNetwork: /\bssh\b/.test(name) };
  return { sandbox: { ...DEFAULT_SANDBOX, enabled: true, ...needs } };
}
