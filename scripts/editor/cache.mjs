import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { mkdir, readdir, rename, rm, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { isAlive } from './processes.mjs';

/** Where editors and browsers are kept between runs. They are too large to be dependencies of the project. */
export function cacheFolder() {
  const { AGENT_TERMINALS_CACHE, XDG_CACHE_HOME } = process.env;
  return AGENT_TERMINALS_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'agent-terminals');
}

/**
 * The cache's folder `name`, which `fill(folder)` creates on first use. It is filled under another name and then
 * renamed, so neither an interrupted install nor a concurrent one is ever taken for a finished one.
 */
export async function cached(name, fill) {
  const folder = join(cacheFolder(), name);
  if (existsSync(folder)) return folder;

  console.error(`Installing ${name} into ${cacheFolder()}. This happens once, and can take a few minutes.`);
  await mkdir(cacheFolder(), { recursive: true });
  await removeAbandonedInstalls();
  const partial = `${folder}.partial-${process.pid}`;
  // An earlier process may have had this id.
  await rm(partial, { recursive: true, force: true });
  await mkdir(partial);
  try {
    await fill(partial);
    await rename(partial, folder);
  } catch (error) {
    await rm(partial, { recursive: true, force: true });
    if (!existsSync(folder)) throw error;
  }
  return folder;
}

async function removeAbandonedInstalls() {
  for (const entry of await readdir(cacheFolder())) {
    const owner = Number(/\.partial-(\d+)$/.exec(entry)?.[1]);
    if (owner && !isAlive(owner)) {
      await rm(join(cacheFolder(), entry), { recursive: true, force: true });
    }
  }
}

/** Installs npm packages into an empty folder, without running their scripts. */
export async function installPackages(folder, packages) {
  // Without a manifest of its own, npm would install into the nearest project above the folder.
  await writeFile(join(folder, 'package.json'), '{ "private": true }');
  await npm(['install', '--ignore-scripts', ...packages], { cwd: folder });
}

export async function npm(args, options) {
  await promisify(execFile)('npm', [...args, '--no-audit', '--no-fund', '--loglevel=error'], options);
}
