import { windowsVariable } from '../../backends/process/windowsLookup';

/**
 * The usual values of the variables that Windows programs count on. MCP clients pass a server only a few of their own.
 * Without PATHEXT PowerShell finds no program, without ComSpec npm runs no script, and without ProgramData ssh exits.
 */
export function windowsDefaults(inherited: Record<string, string | undefined>): Record<string, string> {
  const given = (name: string) => windowsVariable(inherited as Record<string, string>, name);
  const root = given('SystemRoot') ?? given('windir') ?? 'C:\\Windows';
  const drive = given('SystemDrive') ?? root.slice(0, 2);
  const temporary = given('TEMP') ?? given('TMP');
  return {
    SystemRoot: root,
    windir: root,
    SystemDrive: drive,
    ComSpec: `${root}\\System32\\cmd.exe`,
    PATHEXT: '.COM;.EXE;.BAT;.CMD;.VBS;.VBE;.JS;.JSE;.WSF;.WSH;.MSC',
    Path: `${root}\\System32;${root};${root}\\System32\\WindowsPowerShell\\v1.0`,
    OS: 'Windows_NT',
    ProgramData: `${drive}\\ProgramData`,
    ProgramFiles: `${drive}\\Program Files`,
    'ProgramFiles(x86)': `${drive}\\Program Files (x86)`,
    ...(temporary && { TEMP: temporary, TMP: temporary }),
  };
}
