import { lstatSync, mkdirSync, readFileSync, rmSync, watch, type FSWatcher, type Stats } from 'node:fs';
import { basename, dirname } from 'node:path';
import type { FileRules } from './fileRules';

/** For changes that no watcher reports, as when the system has run out of watchers. */
const CHECK_MS = 3000;

export interface GuardOptions {
  rules: FileRules;
  /** A process inside the sandbox, as the host numbers it. */
  pid: number;
  /** Runs mount(8) in the sandbox. */
  mount(args: string[]): Promise<void>;
  /** Further paths to hide, which change with time. */
  alsoHidden(): string[];
  onRemoved(path: string): void;
  /** A path could not be guarded, so the sandbox must end. */
  onFailure(message: string): void;
}

/**
 * Keeps a Linux sandbox's mounts in place. A path is guarded by a mount on top of it, and the kernel drops that mount
 * when the file is replaced from outside, as git replaces its configuration at every change. Nor is there a mount on a
 * path that did not exist at the start.
 */
export class MountGuard {
  private readonly watchers = new Map<string, FSWatcher>();
  private readonly timer = setInterval(() => this.checkSoon(), CHECK_MS).unref();
  private latest: Promise<void> = Promise.resolve();
  private queued = false;
  private disposed = false;

  constructor(private readonly options: GuardOptions) {}

  /** Resolves once every path is guarded. */
  check(): Promise<void> {
    this.queued = true;
    const mend = () => {
      this.queued = false;
      return this.mend();
    };
    return (this.latest = this.latest.then(mend, mend));
  }

  dispose(): void {
    this.disposed = true;
    clearInterval(this.timer);
    for (const watcher of this.watchers.values()) watcher.close();
    this.removeForbidden();
  }

  private checkSoon(): void {
    if (!this.queued) this.check().catch((error: Error) => this.options.onFailure(error.message));
  }

  private async mend(): Promise<void> {
    if (this.disposed) return;
    const { rules } = this.options;
    this.watchParents();
    this.removeForbidden();
    makePlaceholders(rules);
    let mounted = this.mountPoints();
    const hidden = [...rules.hidden, ...this.options.alsoHidden()];
    // A read-only folder may hold a hidden path, so it comes first.
    for (const path of [...rules.readOnly, ...hidden]) {
      const isBare = () => mounted !== undefined && !mounted.has(path) && this.find(path) !== undefined;
      // The file may be replaced again while it is being covered.
      for (let attempt = 0; isBare(); attempt++) {
        const args = hidden.includes(path) ? hiding(path, this.find(path)) : protecting(path);
        const failure = await this.options.mount(args).catch((error: Error) => error);
        mounted = this.mountPoints();
        if (attempt >= 2 && isBare()) throw new Error(`${path} could not be guarded. ${failure?.message ?? ''}`.trim());
      }
    }
  }

  /** What the sandbox has at this path. Nothing can be mounted on a link. */
  private find(path: string): Stats | undefined {
    const stats = lstat(`/proc/${this.options.pid}/root${path}`);
    return stats?.isSymbolicLink() ? undefined : stats;
  }

  /** Undefined once the sandbox has ended. */
  private mountPoints(): Set<string> | undefined {
    const unescape = (text: string) =>
      text.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));
    try {
      const lines = readFileSync(`/proc/${this.options.pid}/mountinfo`, 'utf8').split('\n');
      return new Set(lines.map((line) => unescape(line.split(' ')[4] ?? '')));
    } catch {
      return undefined;
    }
  }

  private removeForbidden(): void {
    for (const path of this.options.rules.forbidden) {
      if (lstat(path)?.isDirectory() !== false) continue;
      rmSync(path, { force: true });
      this.options.onRemoved(path);
    }
  }

  /** Watches the nearest folder that exists above each path, for the one name in it that leads to the path. */
  private watchParents(): void {
    const { hidden, readOnly, forbidden } = this.options.rules;
    const names = new Map<string, Set<string>>();
    for (let path of [...hidden, ...readOnly, ...forbidden]) {
      while (!lstat(dirname(path))?.isDirectory()) path = dirname(path);
      names.set(dirname(path), (names.get(dirname(path)) ?? new Set<string>()).add(basename(path)));
    }
    const earlier = [...this.watchers.values()];
    this.watchers.clear();
    for (const [folder, wanted] of names) {
      try {
        const watcher = watch(folder, { persistent: false }, (event, name) => {
          if (event === 'rename' && wanted.has(name ?? '')) this.checkSoon();
        });
        this.watchers.set(
          folder,
          watcher.on('error', () => watcher.close()),
        );
      } catch {
        // The timer covers this folder.
      }
    }
    for (const watcher of earlier) watcher.close();
  }
}

/** Returns the folders that it made. */
export function makePlaceholders({ placeholders }: FileRules): string[] {
  return placeholders.filter((path) => {
    try {
      mkdirSync(path);
      return true;
    } catch {
      // It exists, or else it cannot be made from inside either.
      return false;
    }
  });
}

function hiding(path: string, stats: Stats | undefined): string[] {
  return stats?.isDirectory() ? ['-t', 'tmpfs', '-o', 'ro', 'tmpfs', path] : ['--bind', '/dev/null', path];
}

/** The kernel refuses a change that would drop a flag which bubblewrap set. */
function protecting(path: string): string[] {
  return ['--bind', '-o', 'ro,nosuid,nodev', path, path];
}

function lstat(path: string): Stats | undefined {
  try {
    return lstatSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}
