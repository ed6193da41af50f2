/** The page of `watch` and of `headless`, and asciinema's player, in a real browser. */
import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { socketUrl, startCli } from '../support/headless.mjs';
import { ROOT } from '../support/product.mjs';
import { newUser, startServer } from '../support/server.mjs';
import { useBrowser } from './browser.mjs';

const open = useBrowser();

/** `watch`, and then an agent's server, in one workspace. */
async function watching(options) {
  const user = newUser();
  const watch = startCli(['watch'], { user });
  const url = await watch.url();
  const view = await open(url, options);
  await view.page.getByText('No terminals yet').waitFor();
  const { call, close } = await startServer({ user });
  return { ...view, user, watch, url, call, closeServer: close };
}

test('terminals appear with their states, the chosen one is live, and nothing can be typed or resized', async () => {
  const { page, list, screen, screenshot, call, closeServer, requests, errors, url } = await watching();
  await call('pty_run', { command: String.raw`printf '\033[31m%s\033[0m\n' failed; (exit 3)` });
  await expect.poll(screen).toMatch(/^failed *$/m);
  await call('pty_spawn', { command: 'read -p "Name? " name; echo "Hello, $name."; stty size', title: 'greeter' });
  await expect
    .poll(list)
    .toEqual([
      expect.stringMatching(/^t1 bash\nidle, exit code 3\nprintf/),
      expect.stringMatching(/^t2 greeter\n.*waiting/),
    ]);
  await screenshot('watch-light');

  await page.getByRole('link', { name: 'greeter' }).click();
  await expect.poll(screen).toMatch(/^Name\?/);
  await page.locator('#screen').click();
  await page.keyboard.type('intruder\n');
  await call('pty_write', { id: 't2', text: 'Ada' });
  await expect.poll(screen).toMatch(/^Hello, Ada\.\n30 120/m);
  await expect.poll(async () => (await list())[1]).toContain('exited, exit code 0');
  await page.reload();
  await expect.poll(screen).toContain('Hello, Ada.');

  await call('pty_kill', { id: 't2', cleanup: true });
  await call('pty_screen', { id: 't1', cols: 70, rows: 9 });
  await expect.poll(async () => (await screen()).split('\n').length).toBe(9);
  await expect.poll(screen).toMatch(/^failed *$/m);
  await closeServer();
  await page.getByText('No terminals yet').waitFor();
  expect(new Set(requests.map((request) => new URL(request).host))).toEqual(new Set([url.host]));
  expect(errors).toEqual([]);
});

test("it has the hosts of the workspace's folders, and not another workspace's", async () => {
  const { list, user, call } = await watching();
  for (const [cwd, title] of [
    [join(user.root, 'other'), 'elsewhere'],
    [join(user.cwd, 'app'), 'below'],
  ]) {
    mkdirSync(cwd);
    await (await startServer({ user: { ...user, cwd } })).call('pty_spawn', { title });
  }
  await call('pty_spawn', { title: 'here' });
  await expect
    .poll(async () => (await list()).map((text) => text.split('\n')[0]).sort())
    .toEqual(['t1 below', 't1 here']);
});

test('a title, a command and output that hold markup stay text', async () => {
  const { page, list, screen, call, requests, errors } = await watching();
  const markup = '<img src=/x onerror=alert(1)><b id=made>';
  const link = String.raw`\033]8;;http://127.0.0.1:9/\007a link\033]8;;\007`;
  await call('pty_spawn', {
    command: `printf '${markup}\\033]2;${markup}\\007\\n${link}\\n'; read stay`,
    title: markup,
  });
  await expect.poll(screen).toMatch(new RegExp(`^${RegExp.escape(markup)}\na link`));
  expect((await list())[0]).toContain(`t1 ${markup}`);
  page.on('dialog', (dialog) => errors.push(dialog.message()) && dialog.dismiss());
  await page.locator('.xterm-rows').getByText('a link').click({ force: true });
  expect(await page.locator('img, #made').count()).toBe(0);
  expect([requests.length, errors, page.context().pages().length]).toEqual([3, [], 1]);
});

test('it follows light and dark, and fits a phone', async () => {
  const phone = { viewport: { width: 390, height: 700 }, deviceScaleFactor: 2, isMobile: true, hasTouch: true };
  const { page, screen, screenshot, call } = await watching(phone);
  await call('pty_spawn', { title: 'A terminal with a title that is far too long for a phone' });
  await call('pty_run', { command: `printf '%120s\\n' edge; ls --color -l /`, id: 't1' });
  await expect.poll(screen).toMatch(/ {100}edge|usr/);
  await call('pty_spawn');
  const colours = () =>
    page.evaluate(`['main', '.xterm-rows'].map((selector, text) =>
      getComputedStyle(document.querySelector(selector))[text ? 'color' : 'backgroundColor'])`);
  expect(await colours()).toEqual(['rgb(255, 255, 255)', 'rgb(59, 59, 59)']);
  await page.emulateMedia({ colorScheme: 'dark' });
  await expect.poll(colours).toEqual(['rgb(24, 24, 24)', 'rgb(204, 204, 204)']);

  const overflows = () =>
    page.evaluate(`['html', '#viewport'].map((selector) => document.querySelector(selector))
      .map(({ scrollWidth }) => scrollWidth > 390)`);
  await expect.poll(overflows).toEqual([false, false]);
  await screenshot('watch-phone');
  await page.getByRole('button', { name: 'Actual size' }).tap();
  await expect.poll(overflows).toEqual([false, true]);
});

test('after its connection drops it comes back by itself, with what it missed, and says when the server has stopped', async () => {
  const ht = startCli(['headless', '--listen', 'cat']);
  const url = await ht.url();
  const connections = new Set();
  let isDown = false;
  const relay = createServer((near) => {
    if (isDown) return void near.destroy();
    const far = connect(Number(url.port), url.hostname);
    for (const socket of [near, far]) connections.add(socket.on('error', () => {}));
    near.pipe(far).pipe(near);
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void relay.close());
  const { page, screen } = await open(Object.assign(new URL(url), { port: relay.address().port }));
  ht.keys('before ');
  await expect.poll(screen).toMatch(/^before/);

  isDown = true;
  for (const socket of connections) socket.destroy();
  await page.getByText('Reconnecting').waitFor();
  ht.keys('meanwhile');
  await expect.poll(ht.view).toContain('meanwhile');
  isDown = false;
  await page.getByText('Live').waitFor();
  await expect.poll(screen).toMatch(/^before meanwhile/);

  ht.keys('Enter', '^d');
  await page.getByText('The server has stopped').waitFor();
  expect(await page.locator('nav').innerText()).toContain('exited, exit code 0');
  expect(await screen()).toMatch(/^before meanwhile *\nbefore meanwhile/);
});

test('a flood ends in the right screen', async () => {
  const { screen, call } = await watching();
  await call('pty_spawn');
  await expect.poll(screen).toMatch(/[$#] /);
  await call('pty_run', { id: 't1', command: 'seq 3000000', timeoutMs: 100_000 });
  const trimmed = (text) => text.replace(/ +$/gm, '').trimEnd();
  await expect.poll(async () => trimmed(await screen())).toBe((await call('pty_screen', { id: 't1' })).screen);
});

test("asciinema's player plays /ws/alis: what was there, what follows, and a new size", async () => {
  const ht = startCli(['headless', '--listen', '--size', '40x6']);
  const url = await ht.url();
  ht.keys(String.raw`printf '\033[32m%s\033[m\n' early`, 'Enter');
  await expect.poll(ht.view).toMatch(/^early /m);

  // Our page only lends the player its origin.
  const { page, screenshot } = await open(url, { bypassCSP: true });
  const bundle = join(ROOT, 'node_modules/asciinema-player/dist/bundle');
  await page.setContent('<div id="player" style="width: 700px"></div>');
  await page.addStyleTag({ path: join(bundle, 'asciinema-player.css') });
  await page.addScriptTag({ path: join(bundle, 'asciinema-player.min.js') });
  await page.evaluate(`void AsciinemaPlayer.create('${socketUrl(url, '/ws/alis')}', player, { autoPlay: true })`);
  const rows = () => page.locator('.ap-line').allTextContents();
  await expect.poll(rows).toContainEqual(expect.stringMatching(/^early/));
  expect(await rows()).toHaveLength(6);

  ht.send({ type: 'resize', cols: 50, rows: 9 });
  ht.keys('stty size', 'Enter');
  await expect.poll(rows).toContainEqual(expect.stringMatching(/^9 50/));
  expect(await rows()).toHaveLength(9);
  await screenshot('player');
});
