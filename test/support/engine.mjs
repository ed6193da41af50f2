import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { TerminalRegistry } from '../../src/tools/registry/terminalRegistry';
import { callTool, review } from '../../src/tools/dispatch';
import { writeFiles } from './files.mjs';
import { ROOT } from './product.mjs';
import { sandboxForSuite } from './sandbox.mjs';
import { scratchFolder } from './scratch.mjs';
import { testSettings } from './settings.mjs';
import { programOf, setUpOf } from './shells.mjs';

/**
 * The engine, in this process, with a home and a workspace of its own. It is closed when the current test ends.
 * `engine.run(...)`, `engine.spawn(...)` and so on call the tools and return the result, with the model's text as `text`.
 */
export function startEngine({
  shell = 'bash',
  home: homeFiles = {},
  files = {},
  kind = 'standalone',
  ...settings
} = {}) {
  const root = scratchFolder();
  const setUp = setUpOf(shell);
  const home = writeFiles(join(root, 'home'), { ...setUp.home, ...homeFiles });
  // Without this folder, fish starts to read every manual page in the background.
  mkdirSync(join(home, '.local/share/fish/generated_completions'), { recursive: true });
  const cwd = writeFiles(join(root, 'workspace'), files);
  const registry = new TerminalRegistry(
    {
      ...testSettings({ cwd, home, shell: programOf(shell) }),
      ...sandboxForSuite(home),
      ...settings,
      env: { ...setUp.env, ...settings.env },
    },
    { scratch: join(root, 'scratch'), state: join(root, 'state'), dist: join(ROOT, 'dist') },
  );
  onTestFinished(() => registry.close());
  const log = [];
  registry.on('log', (line) => log.push(line));

  const context = ({ signal = new AbortController().signal, ...caller } = {}) => ({
    registry,
    caller: { kind, name: 'test', ...caller },
    signal,
  });
  const call = async (name, input, options) => {
    const { result, text } = await callTool(context(options), name, input);
    return Object.defineProperty(result, 'text', { value: text });
  };
  return {
    registry,
    home,
    cwd,
    log,
    call,
    review: (name, input, options) => review(context(options), name, input),
    terminal: (id) => registry.get(id).terminal,
    run: (command, more, options) => call('pty_run', { command, ...more }, options),
    spawn: (command, more, options) => call('pty_spawn', { command, ...more }, options),
    write: (id, text, more, options) => call('pty_write', { id, text, ...more }, options),
    keys: (id, keys, more, options) => call('pty_keys', { id, keys, ...more }, options),
    poll: (id, more, options) => call('pty_poll', { id, ...more }, options),
    read: (id, more) => call('pty_read', { id, ...more }),
    screen: (id, more) => call('pty_screen', { id, ...more }),
    list: () => call('pty_list', {}),
    kill: (id, more, options) => call('pty_kill', { id, ...more }, options),
    connect: (input, options) => call('pty_connect', input, options),
  };
}
