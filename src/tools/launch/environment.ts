import type { Settings } from '../settings';
import { applyChange } from './contributed';
import { windowsDefaults } from './windowsEnvironment';

/**
 * What belongs to the editor's own process, or to the terminal that it was started from. `ELECTRON_RUN_AS_NODE`, for
 * one, turns every Electron program into Node.
 */
const INTERNAL =
  /^(?:(?:ELECTRON|VSCODE|CODE_SERVER|GDK_PIXBUF|APPLICATION_?INSIGHTS)_.*|SNAP(?:_.*)?|CHROME_DESKTOP|NODE_(?:EXEC_PATH|CHANNEL_FD)|TMUX(?:_PANE)?|STY|WINDOW(?:ID)?|TERMCAP|COLUMNS|LINES|TERM_PROGRAM_VERSION)$/i;

/** A pager would hold a command's output back behind key presses. A user's setting or a call's `env` can restore one. */
const NO_PAGERS = { GIT_PAGER: 'cat', GH_PAGER: 'cat', AWS_PAGER: '' };
const NO_UNIX_PAGERS = { PAGER: 'cat', MANPAGER: 'cat', SYSTEMD_PAGER: 'cat' };

/** The environment of a new terminal. `changes` are those of the call and its profile. */
export function terminalEnvironment(settings: Settings, changes: Record<string, string> = {}): Record<string, string> {
  const windows = process.platform === 'win32';
  const env = new Map<string, [name: string, value: string]>();
  const keyOf = (name: string) => (windows ? name.toUpperCase() : name);
  const apply = (variables: Record<string, string | null | undefined>) => {
    for (const [name, value] of Object.entries(variables)) {
      const key = keyOf(name);
      if (typeof value === 'string') env.set(key, [name, value]);
      else env.delete(key);
    }
  };
  const inherited = settings.inheritedEnv;
  if (windows) apply(windowsDefaults(inherited));
  apply(Object.fromEntries(Object.entries(inherited).filter(([name]) => !INTERNAL.test(name))));
  apply(beforeSnap(inherited));
  // The editor hides the user's NODE_OPTIONS from itself under this name.
  if (inherited.VSCODE_NODE_OPTIONS) apply({ NODE_OPTIONS: inherited.VSCODE_NODE_OPTIONS });
  // A remote editor's browser script works only with the variables that were just removed.
  if (/[\\/]helpers[\\/]browser\.\w+$/.test(inherited.BROWSER ?? '')) apply({ BROWSER: null });
  apply({ TERM: 'xterm-256color', COLORTERM: 'truecolor', TERM_PROGRAM: 'agent-terminals', ...NO_PAGERS });
  if (!windows) apply({ ...NO_UNIX_PAGERS, ...utf8Locale(inherited) });
  apply(settings.env);
  for (const change of settings.contributedEnv ?? []) {
    apply({ [change.name]: applyChange(env.get(keyOf(change.name))?.[1], change) });
  }
  apply(changes);
  return Object.fromEntries(env.values());
}

/** A Snap points GTK_PATH and its kin at its own libraries, which crash other programs. It keeps the old values aside. */
function beforeSnap(env: Settings['inheritedEnv']): Record<string, string | null> {
  const restored: Record<string, string | null> = {};
  for (const [name, value] of Object.entries(env)) {
    const original = /^(.+)_VSCODE_SNAP_ORIG$/.exec(name)?.[1];
    if (original !== undefined) Object.assign(restored, { [original]: value || null, [name]: null });
  }
  return restored;
}

function utf8Locale(env: Settings['inheritedEnv']): Record<string, string> {
  const deciding = ['LC_ALL', 'LC_CTYPE', 'LANG'].find((name) => env[name]) ?? 'LANG';
  if (/utf-?8/i.test(env[deciding] ?? '')) return {};
  return { [deciding]: process.platform === 'darwin' ? 'en_US.UTF-8' : 'C.UTF-8' };
}
