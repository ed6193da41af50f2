/** How a client starts our program. */
import { quote } from '../text/quoting';

/** Our name in a client's configuration, and the name of the program. */
export const SERVER_NAME = 'agent-terminals';

/** The editor's launcher sets this to its own path. */
export const LAUNCHER_VARIABLE = 'AGENT_TERMINALS_LAUNCHER';

const WINDOWS = process.platform === 'win32';

/** Windows runs a batch file only through cmd.exe. */
export function launcherCommand(launcher: string): string[] {
  return WINDOWS ? ['cmd', '/d', '/c', 'call', launcher] : [launcher];
}

/** The words as they are typed into a shell of this system. */
export function commandLine(words: string[]): string {
  const quoted = (word: string) => (WINDOWS ? `"${word}"` : quote(word, 'posix'));
  return words.map((word) => (/^[\w./:-]+$/.test(word) ? word : quoted(word))).join(' ');
}
