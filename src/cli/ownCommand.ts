/** How this program is run again, by a person or by a client that has it in its configuration. */
import { realpathSync } from 'node:fs';
import { delimiter, isAbsolute, join, sep } from 'node:path';
import { commandLine, LAUNCHER_VARIABLE, launcherCommand, SERVER_NAME } from '../clients/launch';

const launcher = process.env[LAUNCHER_VARIABLE];
// Another copy of this program, run in one of our terminals, was not started by that launcher.
delete process.env[LAUNCHER_VARIABLE];

/** The launcher, or the link that npm made, lasts through an update of the editor or of Node. Their own paths may not. */
export function ownCommand(): string[] {
  if (launcher) return launcherCommand(launcher);
  const link = linkOnPath();
  return link ? [link] : [process.execPath, __filename];
}

/** As it is typed into a shell. */
export function ownCommandLine(): string {
  return linkOnPath() ? SERVER_NAME : commandLine(ownCommand());
}

/** npm puts a project's `node_modules/.bin` on the path only while it runs one of the project's scripts. */
function linkOnPath(): string | undefined {
  return (process.env.PATH ?? '')
    .split(delimiter)
    .filter((folder) => isAbsolute(folder) && !folder.includes(`${sep}node_modules${sep}`))
    .map((folder) => join(folder, SERVER_NAME))
    .find((path) => realPath(path) === (launcher ? realPath(launcher) : __filename));
}

function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}
