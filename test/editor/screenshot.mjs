/** Takes the README's picture: Copilot's agent loop, with a scripted model, at work in real terminals. */
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, VSIX } from '../support/product.mjs';
import { launchEditor } from './harness/editor.mjs';

const PAGE = `<!doctype html>
<html lang="en">
  <head>
    <title>Corner Bakery</title>
    <link rel="stylesheet" href="style.css">
  </head>
  <body>
    <h1>Hello</h1>
    <p>Fresh bread from seven, every day.</p>
    <ul>
      <li>Sourdough</li>
      <li>Rye</li>
      <li>Cardamom buns</li>
    </ul>
  </body>
</html>
`;

const editor = await launchEditor({
  vsix: VSIX,
  settings: {
    'agentTerminals.allow': ['python3', 'vim', 'grep'],
    'chat.agent.thinking.collapsedTools': 'off',
  },
  files: {
    'index.html': PAGE,
    'styles.css': 'h1 { color: teal }\n',
  },
});
try {
  writeFileSync(join(editor.home, '.bashrc'), String.raw`PS1='\[\e[36m\]\W\[\e[0m\] $ '`);
  await editor.command('agentTerminals.overview.focus');
  const chat = await editor.startChat('The page has lost its colours. Serve it, and find out why.');
  await editor.command('notifications.clearAll');
  await chat.say('I will start the server and load the page.');
  const { text } = await chat.call('pty_run', {
    command: 'python3 -m http.server 0 -b 127.0.0.1',
    until: 'port \\d+ ',
  });
  const base = `http://127.0.0.1:${/port (\d+)/.exec(text)[1]}`;
  await chat.call('pty_run', { command: 'grep -n stylesheet index.html' });
  await chat.call('pty_spawn', { command: 'vim', args: ['--clean', 'index.html'] });
  await editor.page.locator('.terminal-wrapper.active').getByText('Hello').first().waitFor();
  await editor.command('workbench.action.terminal.moveToEditor');
  await chat.call('pty_spawn', { command: 'python3', args: ['-q'] });
  for (const path of ['/', '/style.css']) await fetch(base + path);
  await chat.call('pty_read', { id: 't1', pattern: ' 404 ' });
  await chat.say('The log shows a 404 for `style.css`, and the file is `styles.css`. I will correct the link in vim.');
  void chat.call('pty_write', { id: 't3', text: ':%s/style.css/styles.css/ | w' }).catch(() => {});
  await editor.page.locator('.notification-toast').filter({ hasText: 'Copilot wants to' }).waitFor();
  await editor.command('agentTerminals.show', 't1');
  await editor.page.locator('.part.panel .terminal-wrapper.active').getByText('404').first().waitFor();
  await editor.page.getByText('Activating Extensions').waitFor({ state: 'hidden' });
  copyFileSync(await editor.screenshot('readme', { notifications: true }), join(ROOT, 'media/screenshot.png'));
} finally {
  await editor.close();
}
