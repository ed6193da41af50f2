import type { Command } from '../command';
import type { toolCommand } from './tools';

const tool = (name: Parameters<typeof toolCommand>[0]) => async () => (await import('./tools')).toolCommand(name);

/** In the order of `--help`. Only the one that runs is loaded, since some bring the engine with them. */
export const COMMANDS: Record<string, () => Promise<Command>> = {
  setup: async () => (await import('./setup')).setup,
  doctor: async () => (await import('./doctor')).doctor,
  mcp: async () => (await import('./mcp')).mcp,
  list: async () => (await import('./list')).list,
  attach: async () => (await import('./attach')).attach,
  watch: async () => (await import('./watch')).watch,
  headless: async () => (await import('./headless')).headless,
  run: tool('run'),
  spawn: tool('spawn'),
  write: tool('write'),
  keys: tool('keys'),
  poll: tool('poll'),
  read: tool('read'),
  screen: tool('screen'),
  kill: tool('kill'),
  connect: tool('connect'),
};

export function loadAll(): Promise<[name: string, command: Command][]> {
  return Promise.all(Object.entries(COMMANDS).map(async ([name, load]) => [name, await load()]));
}
