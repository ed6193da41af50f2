/** A shell keeps its own `cd` from one `run` to the next, until the caller moves. Then it follows the caller. */
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder, type HostRecord } from '../../host/records';
import type { Agent } from '../engine';
import { digest } from './onDemand';

/** Where an agent last called from. It is kept among the host's files, and goes with them. */
export class LastDirectory {
  private readonly folder: string;
  private readonly file: string;

  constructor(host: HostRecord, { session }: Agent) {
    this.folder = scratchFolder(host.name);
    this.file = join(this.folder, `directory-${digest(session)}`);
  }

  get hasChanged(): boolean {
    try {
      return readFileSync(this.file, 'utf8') !== process.cwd();
    } catch {
      return true;
    }
  }

  update(): void {
    mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    writeFileSync(this.file, process.cwd());
  }
}
