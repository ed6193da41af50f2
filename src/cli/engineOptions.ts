/** The options that say where terminals run and under which settings. Every command that starts terminals has them. */
import { resolve } from 'node:path';
import type { Option } from './command';
import type { Config } from './options';
import { sandboxWishes } from './sandboxWishes';

export const ENGINE_OPTIONS = {
  standalone: { help: 'Keep the terminals out of a VS Code window, even if one has this directory open.' },
  config: { value: 'FILE', help: 'Read deny rules and other settings from a JSON file.' },
  sandbox: { help: 'Confine what agents start to this project. Nothing runs if the system cannot.' },
} satisfies Record<string, Option>;

export type EngineValues = { standalone?: boolean; config?: string; sandbox?: boolean };

/** Throws for a file that is wrong. The code that checks one is slow to load, and is left alone if there is none. */
export async function readEngineConfig({ config: path, sandbox }: EngineValues): Promise<Config> {
  const config = path === undefined ? {} : (await import('./options')).loadConfig(path);
  if (config.allow) {
    console.error('agent-terminals: "allow" has no effect here. The MCP client or the window decides what asks.');
  }
  if (sandbox) config['sandbox.enabled'] = true;
  if (config['sandbox.enabled'] === undefined && sandboxWishes(config)) {
    console.error(
      'agent-terminals: the sandbox settings do not turn it on. Add --sandbox, or "sandbox.enabled": true.',
    );
  }
  // Whoever could change the file could loosen the next start.
  if (path !== undefined) config['sandbox.denyWrite'] = [...(config['sandbox.denyWrite'] ?? []), resolve(path)];
  return config;
}

/** The same options, for a command line that is run in another directory. */
export function engineArguments(values: EngineValues): string[] {
  return Object.entries<Option>(ENGINE_OPTIONS).flatMap(([name, { value }]) => {
    const given = values[name as keyof EngineValues];
    if (typeof given === 'string') return [`--${name}`, value === 'FILE' ? resolve(given) : given];
    return given ? [`--${name}`] : [];
  });
}
