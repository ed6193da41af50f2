import { mkdirSync, rmdirSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { TerminalSandbox } from './confinement';
import { SandboxUnavailable } from './errors';
import { planFileRules, writableRoots, type Surroundings } from './files/fileRules';
import { makePlaceholders } from './files/mountGuard';
import { realPath } from './files/paths';
import { Network } from './network/network';
import { findPrograms, type Programs } from './process/programs';
import { networkOf, type SandboxSettings } from './settings';

export interface SandboxOptions {
  /** A folder for the sandbox to make and to remove. */
  folder: string;
  /** Where the built programs are. */
  dist: string;
  /** Folders with the engine's sockets and records, and other terminals' files. */
  privateFolders: string[];
  /** Something that the person should know. */
  warn(text: string): void;
}

/** Confines the terminals of one engine. */
export class Sandbox {
  private readonly networks = new Map<string, Promise<Network>>();
  private readonly placeholders = new Set<string>();
  private readonly warned = new Set<string>();
  private latest: Promise<unknown> = Promise.resolve();

  constructor(private readonly options: SandboxOptions) {}

  /** The sandbox for one new terminal, which the caller opens or disposes of. Throws if there can be none. */
  async confine(settings: SandboxSettings, workspace: string[], env: Surroundings['env']): Promise<TerminalSandbox> {
    if (settings.problem !== undefined) throw new SandboxUnavailable(settings.problem);
    const { dist, privateFolders } = this.options;
    mkdirSync(this.options.folder, { recursive: true, mode: 0o700 });
    const folder = realPath(this.options.folder);
    const around: Surroundings = {
      workspace,
      env,
      home: env.HOME ?? homedir(),
      privateFolders: [...privateFolders, folder],
      programs: [dist, process.execPath].map(realPath),
    };
    const programs = findPrograms(env.PATH, writableRoots(settings, around).roots, realPath(dist));
    const rules = await planFileRules(settings, around, programs.git);
    for (const remark of rules.remarks) this.warnOnce(remark);
    // One at a time, so that a network is not closed between being chosen and being counted as used.
    const confine = async () => {
      const network = await this.networkFor(settings, programs);
      if (programs.linux) for (const path of makePlaceholders(rules)) this.placeholders.add(path);
      const shared = { folder, temporary: join(folder, 'tmp'), warn: (text: string) => this.warnOnce(text) };
      return new TerminalSandbox({ settings, around, rules, programs, network, ...shared });
    };
    return (this.latest = this.latest.then(confine, confine));
  }

  warnOnce(text: string): void {
    if (!this.warned.has(text)) this.options.warn(text);
    this.warned.add(text);
  }

  /** Call once every confined terminal has been closed. */
  async close(): Promise<void> {
    await Promise.allSettled([...this.networks.values()].map(async (network) => (await network).close()));
    for (const path of this.placeholders) attempt(() => rmdirSync(path));
    attempt(() => rmSync(this.options.folder, { recursive: true, force: true }));
  }

  /** Also closes those of earlier settings that nothing uses any more. */
  private async networkFor(settings: SandboxSettings, programs: Programs): Promise<Network> {
    const wanted = networkOf(settings);
    for (const [key, opened] of this.networks) {
      const network = await opened.catch(() => undefined);
      if (network?.helper.alive && (key === wanted || network.users > 0)) continue;
      this.networks.delete(key);
      await network?.close();
    }
    const { dist } = this.options;
    if (!this.networks.has(wanted)) this.networks.set(wanted, Network.open({ settings, programs, dist }));
    return this.networks.get(wanted)!;
  }
}

function attempt(remove: () => void): void {
  try {
    remove();
  } catch {
    // Somebody has put files in it, or taken away the right to.
  }
}
