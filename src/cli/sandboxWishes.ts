import type { SandboxSettings } from '../tools/settings';

/** The sandbox settings in a `--config` file, if there are any. */
export function sandboxWishes(config: object): Partial<SandboxSettings> | undefined {
  const entries = Object.entries<unknown>({ ...config }).filter(([key]) => key.startsWith('sandbox.'));
  const renamed = entries.map(([key, value]) => [key.slice('sandbox.'.length), value] as const);
  return renamed.length > 0 ? Object.fromEntries(renamed) : undefined;
}
