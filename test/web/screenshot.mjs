/** Takes the manual's pictures: the page of `watch`, and what `pty_screen` draws of vim, htop and a menu. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { launchBrowser } from '../editor/harness/browser.mjs';
import { writeFiles } from '../support/files.mjs';
import { startMcpClient } from '../support/mcpClient.mjs';
import { CLI, ROOT } from '../support/product.mjs';

const SOURCE = `"""Today's prices."""

PRICES = {"sourdough": 4.5, "rye": 3.8, "cardamom bun": 2.2}


def total(order):
    # Ten buns or more are cheaper.
    price = sum(PRICES[name] * count for name, count in order.items())
    return price * 0.9 if order.get("cardamom bun", 0) >= 10 else price
`;

const home = mkdtempSync(join(tmpdir(), 'at-pictures-'));
const cwd = join(home, 'bakery');
writeFiles(home, { 'bakery/prices.py': SOURCE, '.bashrc': String.raw`PS1='\[\e[36m\]\W\[\e[0m\] $ '` });
const env = { PATH: process.env.PATH, HOME: home, SHELL: '/bin/bash', AGENT_TERMINALS_RUNTIME: join(home, 'run') };
const { client, call, close } = await startMcpClient({ cwd, env });
const watch = spawn(process.execPath, [CLI, 'watch'], { cwd, env });
const url = / at (http\S+)/.exec((await once(watch.stderr, 'data'))[0])[1];
const browser = await launchBrowser();
const size = { cols: 80, rows: 16 };

async function savePicture(name, { id }) {
  const { content } = await client.callTool({ name: 'pty_screen', arguments: { id, image: true } });
  writeFileSync(join(ROOT, `media/screen-${name}.png`), content[1].data, 'base64');
}

try {
  await call('pty_run', { command: 'grep -n croissant prices.py' });
  await call('pty_spawn', { command: 'python3 -m http.server 0 -b 127.0.0.1', title: 'server', server: true });
  const vim = await call('pty_spawn', { command: 'vim', args: ['--clean', '+set number', 'prices.py'], ...size });
  await call('pty_keys', { id: vim.id, keys: ['8G', 'w', 'vee'] });
  await savePicture('vim', vim);

  const page = await browser.newPage({ viewport: { width: 1040, height: 400 }, colorScheme: 'dark' });
  await page.goto(url);
  await page.getByRole('link', { name: 'vim' }).click();
  await page.getByText('VISUAL').waitFor();
  await page.screenshot({ path: join(ROOT, 'media/watch.png') });

  const pids = (await call('pty_list')).terminals.slice(2).map(({ pid }) => pid);
  await savePicture('htop', await call('pty_spawn', { command: `htop -p $$,${pids}`, ...size, until: 'F10' }));
  const choices = ['sourdough', 'Open crumb', 'rye', 'Dark and dense', 'anpan', 'あんパン'];
  const args = ['--title', 'Corner Bakery', '--menu', 'What shall we bake?', '12', '50', '3', ...choices];
  const menu = await call('pty_spawn', { command: 'whiptail', args, ...size });
  await call('pty_keys', { id: menu.id, keys: ['Down'] });
  await savePicture('menu', menu);
} finally {
  watch.kill();
  await Promise.all([browser.close(), close()]);
  rmSync(home, { recursive: true, force: true });
}
