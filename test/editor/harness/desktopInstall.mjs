import { existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { download } from '@vscode/test-electron';
import { cacheFolder } from '../../../scripts/editor/cache.mjs';

/** The embedded editor's version, so that one set of selectors serves both. */
const VERSION = '1.139.1';

/** How long the download may stay silent. It is also the delay before falling back where packets are dropped. */
const DOWNLOAD_IDLE_MS = 5_000;

/** Downloads the desktop editor on first use and returns its executable. Throws where it cannot be had or shown. */
export async function installDesktopEditor() {
  if (process.platform === 'linux' && !process.env.DISPLAY) throw new Error('there is no display');

  const cachePath = join(cacheFolder(), 'desktop');
  await mkdir(cachePath, { recursive: true });
  const executable = await download({ version: VERSION, cachePath, timeout: DOWNLOAD_IDLE_MS });
  // The library expects `Electron` on macOS, which newer editors name `Code`.
  return existsSync(executable) ? executable : join(dirname(executable), 'Code');
}
