import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { startMcpClient } from './mcpClient.mjs';
import { scratchFolder } from './scratch.mjs';

/** A user of the built CLI, with a home, a workspace and a runtime folder that no other test sees. */
export function newUser() {
  const root = scratchFolder();
  const [home, cwd] = ['home', 'project'].map((name) => join(root, name));
  for (const folder of [home, cwd]) mkdirSync(folder);
  const env = { PATH: process.env.PATH, HOME: home, SHELL: '/bin/bash', AGENT_TERMINALS_RUNTIME: join(root, 'run') };
  return { root, home, cwd, env };
}

/** Starts `agent-terminals mcp` for the current test. */
export async function startServer({ user = newUser(), ...options } = {}) {
  const server = await startMcpClient({ cwd: user.cwd, env: user.env, ...options });
  onTestFinished(server.close);
  return { ...server, ...user, user };
}
