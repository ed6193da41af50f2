/** Tells, from what a program printed, what the sandbox kept it from doing. The system only gives it an error code. */
import { relative } from 'node:path';
import type { Block } from './errors';
import type { FileRules } from './files/fileRules';
import type { SandboxSettings } from './settings';

export interface BlockContext {
  settings: SandboxSettings;
  rules: FileRules;
  home: string;
  /** Whether connections have to go through the proxy. */
  proxied: boolean;
}

const UNREADABLE = /no such file|permission denied|not permitted|ENOENT|EACCES|not found|not accessible/i;
const UNWRITABLE = process.platform === 'darwin' ? /operation not permitted|EPERM/i : /read-only file ?system|EROFS/i;
const NO_ROUTE =
  /network is unreachable|ENETUNREACH|EAI_AGAIN|could not resolve host|failure in name resolution|bad address '/i;
const NO_SOCKET =
  /^PermissionError: \[Errno 1\] Operation not permitted$|(?:socket|connect|listen|creating|\.sock|\.pipe).*(?:not permitted|EPERM)|EPERM.*(?:\.sock|\.pipe)/i;

const NO_SERVER =
  /(?:localhost|127\.0\.0\.1|::1)\b.*(?:refused|couldn't connect|could not connect)|ECONNREFUSED (?:127|::1)/i;

/** A path is guarded by a mount, which cannot be replaced or removed. */
const BUSY = /resource busy|EBUSY|could not (?:write|commit) config file/i;

export function findBlocks(output: string, { settings, rules, home, proxied }: BlockContext): Block[] {
  const lines = output.split('\n');
  const has = (pattern: RegExp) => lines.some((line) => pattern.test(line.slice(0, 500)));
  const failures = lines.filter((line) => UNREADABLE.test(line));
  const hidden = rules.hidden.find((path) => {
    const spellings = [path, `~/${relative(home, path)}`];
    return failures.some((line) => spellings.some((spelling) => names(line, spelling, rules)));
  });
  const blocks: (Block | false)[] = [
    hidden !== undefined && { what: `The sandbox hides ${hidden}`, setting: 'allowRead' },
    has(UNWRITABLE) && {
      what: "The sandbox blocks writes outside the workspace and $TMPDIR, and to settings and git's hooks",
      setting: 'allowWrite',
    },
    has(BUSY) && { what: "The sandbox keeps settings, and git's hooks and configuration, from being changed" },
    proxied && has(NO_ROUTE) && noRoute(settings),
    proxied &&
      process.platform === 'linux' &&
      has(NO_SERVER) && {
        what: 'The sandbox has a localhost of its own, and reaches a server outside only if localhost:PORT is listed',
        setting: 'allowedDomains',
      },
    !settings.allowUnixSockets &&
      has(NO_SOCKET) && { what: 'The sandbox blocks Unix sockets', setting: 'allowUnixSockets' },
    has(/no new privileges|sudo.* must be owned by uid 0|^su: .*(?:not permitted|failure)/) && {
      what: 'Nothing in the sandbox can become another user',
    },
  ];
  return blocks.filter((block) => block !== false);
}

function noRoute({ network }: SandboxSettings): Block {
  if (network === 'off') return { what: "The sandbox's network is off", setting: 'network' };
  const what = 'The sandbox has no direct network, only the proxy in $HTTPS_PROXY';
  return network === 'on' ? { what, setting: 'allowLocalNetwork' } : { what };
}

/** Whether the line names this hidden path, and not an open one beneath it. */
function names(line: string, path: string, { writable, readable }: FileRules): boolean {
  const at = line.indexOf(path);
  if (at < 0 || /[\w.-]/.test(line[at + path.length] ?? '')) return false;
  return ![...writable, ...readable].some((open) => open.startsWith(`${path}/`) && line.startsWith(open, at));
}
