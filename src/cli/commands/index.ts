import type { Command } from '../command';

/** In the order of `--help`. Only the one that runs is loaded, since some bring the engine with them. */
export const COMMANDS: Record<string, () => Promise<Command>> = {
  mcp: async () => (await import('./mcp')).mcp,
  list: async () => (await import('./list')).list,
  attach: async () => (await import('./attach')).attach,
};

export function loadAll(): Promise<[name: string, command: Command][]> {
  return Promise.all(Object.entries(COMMANDS).map(async ([name, load]) => [name, await load()]));
}
