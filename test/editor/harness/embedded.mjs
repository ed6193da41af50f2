import { randomUUID } from 'node:crypto';
import { startEmbeddedServer } from '../../../scripts/editor/embeddedServer.mjs';
import { launchBrowser } from './browser.mjs';
import { WINDOW_SIZE } from './settings.mjs';

/** VS Code's server, with each window a page in a headless browser. Same shape as `startDesktop`. */
export async function startEmbedded({ profile, vsix, args, folder, defer }) {
  const password = randomUUID();
  const server = await startEmbeddedServer({ ...profile, vsix, args, password });
  defer(() => server.processes.end());
  const browser = await launchBrowser();
  defer(() => browser.close());

  const context = await browser.newContext({
    viewport: WINDOW_SIZE,
    // Compressing the workbench for each new window would take the server seconds.
    extraHTTPHeaders: { 'Accept-Encoding': 'identity' },
    permissions: ['clipboard-read', 'clipboard-write'],
  });
  await context.request.post(`${server.url}login`, { form: { password }, maxRedirects: 0 });

  async function openPage(path) {
    const page = await context.newPage();
    await page.goto(`${server.url}?${new URLSearchParams(path ? { folder: path } : { ew: 'true' })}`);
    return page;
  }

  return {
    processes: server.processes,
    firstPage: await openPage(folder),
    openPage,
    // The workbench shuts down in its unload handlers, which Playwright skips unless asked.
    closePage: (page) => page.close({ runBeforeUnload: true }),
  };
}
