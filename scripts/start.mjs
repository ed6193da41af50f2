/** `npm start`: opens VS Code with this checkout's extension, on the folder given as an argument or on the checkout. */
import { execSync, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { cacheFolder } from './editor/cache.mjs';
import { missingBuildTools } from './editor/embeddedInstall.mjs';
import { startEmbeddedServer } from './editor/embeddedServer.mjs';
import { firstOnPath } from './editor/executables.mjs';
import { forcedEditor } from './editor/kind.mjs';
import { ROOT, VSIX } from './paths.mjs';

const folder = resolve(process.argv[2] ?? ROOT);
const code = firstOnPath(process.platform === 'win32' ? 'code.cmd' : 'code');

if ((forcedEditor() ?? (code ? 'desktop' : 'embedded')) === 'desktop') openDesktop();
else await serveEmbedded();

function openDesktop() {
  if (!code) throw new Error('The desktop editor was asked for, but `code` is not on the path.');
  // On Windows it is a batch file, which only a shell can run.
  const shell = process.platform === 'win32';
  const words = [code, '--new-window', `--extensionDevelopmentPath=${ROOT}`, folder];
  const [file, ...args] = words.map((word) => (shell ? `"${word}"` : word));
  process.exitCode = spawnSync(file, args, { stdio: 'inherit', shell }).status ?? 1;
}

async function serveEmbedded() {
  execSync('npm run package', { cwd: ROOT, stdio: 'inherit' });

  // The profile is kept, so that settings and a Copilot sign-in last from one start to the next.
  const userData = join(cacheFolder(), 'start/data');
  const settings = join(userData, 'User/settings.json');
  await mkdir(join(userData, 'User'), { recursive: true });
  if (!existsSync(settings)) await writeFile(settings, '{ "chat.disableAIFeatures": false }\n');

  const password = randomBytes(12).toString('base64url');
  const server = await startEmbeddedServer({
    userData,
    extensions: join(cacheFolder(), 'start/extensions'),
    vsix: [VSIX],
    env: process.env,
    password,
    args: ['--ignore-last-opened', folder],
    // Ctrl+C then reaches this process alone, while the editor's descendants can still be traced.
    detached: true,
  });
  const interrupted = new Promise((stop) => ['SIGINT', 'SIGTERM', 'SIGHUP'].forEach((name) => process.on(name, stop)));
  const missing = missingBuildTools().join(', ');
  if (missing) console.log(`\nThis editor has no Output logs and no Agent Host chats. For those, install ${missing}.`);
  console.log(`\nVS Code with Agent Terminals: ${server.url}\nPassword: ${password}\nPress Ctrl+C to stop.`);

  process.exitCode = await Promise.race([interrupted.then(() => 0), server.exited.then(() => 1)]);
  await server.processes.end();
}
