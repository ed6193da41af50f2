import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { launchBrowser } from '../editor/harness/browser.mjs';
import { ROOT } from '../support/product.mjs';

/** One browser for a file of tests. Returns a function that opens a page for the current test. */
export function useBrowser() {
  let browser;
  beforeAll(async () => void (browser = await launchBrowser()), 600_000);
  afterAll(() => browser?.close());

  return async (url, options) => {
    const context = await browser.newContext({ viewport: { width: 1280, height: 620 }, ...options });
    onTestFinished(() => context.close());
    const page = await context.newPage();
    const [requests, errors] = [[], []];
    page.on('request', (request) => requests.push(request.url()));
    page.on('websocket', (socket) => requests.push(socket.url()));
    page.on('pageerror', (error) => errors.push(error.message));
    page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
    await page.goto(String(url));
    return {
      ...{ page, requests, errors },
      list: () => page.locator('nav li').allInnerTexts(),
      screen: async () =>
        (await page.locator('.xterm-rows > div').allTextContents()).join('\n').replaceAll('\u00a0', ' '),
      screenshot(name) {
        mkdirSync(join(ROOT, 'test-results'), { recursive: true });
        return page.screenshot({ path: join(ROOT, 'test-results', `${name}.png`) });
      },
    };
  };
}
