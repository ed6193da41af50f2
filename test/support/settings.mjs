import { DEFAULT_LIMITS } from '../../src/tools/settings';

/** The engine's settings for a user who has no rules and nothing in their environment. */
export function testSettings({ cwd, home, shell = 'bash' }) {
  return {
    cwd,
    inheritedEnv: { PATH: process.env.PATH, HOME: home },
    env: {},
    shell: { path: shell, args: [] },
    rules: { allow: [], deny: [] },
    promptPatterns: [],
    profiles: {},
    limits: DEFAULT_LIMITS,
    theme: 'dark',
    paused: false,
  };
}
