import { guardAgainstKill } from '../host/guard';
import { Host } from '../host/server';
import { callTool } from '../tools/dispatch';
import type { Engine } from './engine';
import { standaloneSettings, type Config } from './options';

/** Runs the terminals in this process. */
export async function runStandalone(config: Config): Promise<Engine> {
  const host = await Host.start({ folders: [process.cwd()], settings: standaloneSettings(config) });
  const { registry } = host;
  const log = (text: string) => console.error(text);
  registry.on('log', log).on('notice', ({ text }) => log(text));
  const guarded = guardAgainstKill(host);
  return {
    hasWindow: false,
    call: (agent, tool, input, signal) =>
      callTool({ registry, caller: { kind: 'standalone', ...agent }, signal }, tool, input),
    close: () => guarded.close(),
  };
}
