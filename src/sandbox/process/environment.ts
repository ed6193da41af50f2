import { join } from 'node:path';
import { isWritable, type FileRules } from '../files/fileRules';
import { realPath } from '../files/paths';

/** They lead to sockets that cannot be reached. Without them, git and ssh ask in the terminal instead of failing. */
const SOCKETS =
  /^(?:VSCODE_(?:IPC|GIT)_.*|(?:GIT|SSH|SUDO)_ASKPASS|SSH_AUTH_SOCK|DBUS_SESSION_BUS_ADDRESS|(?:WAYLAND_)?DISPLAY|BROWSER)$/;

/** The person's own proxy is reached through the sandbox's. */
const PROXIES = /^(?:https?|all|no|ftp)_proxy$/i;

/** Folders that common programs cannot work without writing in, by the variable that moves each. */
const CACHES = { XDG_CACHE_HOME: '.cache', npm_config_cache: '.npm' };

/** `env` as it is inside the sandbox. `proxy` has the variables of the sandbox's proxy, if there is one. */
export function confinedEnvironment(
  env: Record<string, string>,
  { rules, home, temporary }: { rules: FileRules; home: string; temporary: string },
  proxy: Record<string, string> | undefined,
): Record<string, string> {
  const kept = Object.entries(env).filter(([name]) => !SOCKETS.test(name) && !(proxy && PROXIES.test(name)));
  const caches = Object.entries(CACHES)
    .filter(([name, usual]) => !isWritable(rules, realPath(env[name] ?? join(home, usual))))
    .map(([name, usual]) => [name, join(temporary, usual)] as const);
  // zsh keeps its here-documents under TMPPREFIX, which is in /tmp whatever TMPDIR says.
  const temporaries = { TMPDIR: temporary, TMPPREFIX: join(temporary, 'zsh') };
  return { ...Object.fromEntries([...kept, ...caches]), ...proxy, ...temporaries, AGENT_TERMINALS_SANDBOX: '1' };
}
