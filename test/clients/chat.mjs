/** A real client at work, with the test as its model. */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { writeFiles } from '../support/files.mjs';
import { assertIsolated } from '../support/isolation.mjs';
import { ModelEndpoint } from '../support/model/endpoint.mjs';
import { CLI } from '../support/product.mjs';
import { installClients, REAL_CLIENTS } from './clients.mjs';

/** Someone who has installed our package with npm, and has a home, a project and a runtime folder under `root`. */
export function newDeveloper(root) {
  const [home, cwd, bin, temporary] = ['home', 'project', 'bin', 'tmp'].map((name) => join(root, name));
  for (const folder of [home, cwd, bin, temporary]) mkdirSync(folder, { recursive: true });
  symlinkSync(CLI, join(bin, 'agent-terminals'));
  symlinkSync(process.execPath, join(bin, 'node'));
  const env = {
    HOME: home,
    PATH: `${bin}:/usr/local/bin:/usr/bin:/bin`,
    SHELL: '/bin/bash',
    LANG: 'C.UTF-8',
    TMPDIR: temporary,
    AGENT_TERMINALS_RUNTIME: join(root, 'run'),
  };
  return { home, cwd, env };
}

/**
 * Starts a client, and resolves once it has asked its model. With `setup`, that command is first run with these options.
 * `args` are for the client.
 */
export async function startChat(name, { home, cwd, env }, { setup, args = [] } = {}) {
  assertIsolated();
  const model = new ModelEndpoint();
  const client = REAL_CLIENTS[name]({ url: await model.listen(), packages: await installClients() });
  writeFiles(home, client.files ?? {});
  if (setup) execFileSync('agent-terminals', ['setup', name, '--yes', ...setup], { cwd, env });

  const [program, ...words] = client.command;
  const child = spawn(program, [...words, ...args], {
    cwd,
    env: { ...env, ...client.env, PWD: cwd },
    stdio: ['ignore', 'pipe', 'pipe'],
    detached: true,
  });
  let log = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (log += chunk));
  const exit = once(child, 'exit');
  const whileAlive = (work) =>
    Promise.race([work, exit.then(([code]) => Promise.reject(new Error(`${name} exited with ${code}:\n${log}`)))]);

  async function call(tool, input = {}) {
    const offered = (await model.tools()).find((candidate) => candidate.name.endsWith(tool));
    if (offered) return model.call(offered.name, input);
    // Codex's recent models call tools from JavaScript.
    const path = tool.startsWith('pty_') ? `mcp__agent_terminals__${tool}` : tool;
    return model.call(
      'exec',
      `// @exec: {"yield_time_ms": 600000}\ntext(await tools.${path}(${JSON.stringify(input)}))`,
    );
  }

  async function close() {
    if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, 'SIGKILL');
    await exit;
    model.close();
  }
  const failed = (error) => close().then(() => Promise.reject(error));

  return {
    firstRequest: JSON.stringify(await whileAlive(model.request()).catch(failed)),
    firstTools: await model.tools(),
    log: () => log,
    /** Gives the `text` that the model is shown, and the `ms` until then. */
    call: (tool, input) => whileAlive(call(tool, input)),
    /** Ends the model's turn, and gives the request with which the client starts another. */
    idle: () => whileAlive(model.finish('Waiting.').then(() => model.request())),
    /** Ends the model's turn, and gives the client's exit code. */
    async finish() {
      await model.finish('Done.');
      return (await exit)[0];
    },
    close,
  };
}
