import { release } from 'node:os';
import { formatMark } from './marks';

const promptMark = (text: string) => `$E]633;${text};@NONCE@$E\\`;
const batchFile = (...lines: string[]) => lines.map((line) => `@${line}\r\n`).join('');

/** cmd.exe has no command that empties the console's input, so PowerShell is asked. */
const DISCARD =
  "while ([Console]::KeyAvailable) { if ([Console]::ReadKey($true).Key -ne 'Enter') { $any = $true } }; " +
  "if ($any) { [Console]::Write([char]27 + ']633;P;Discarded;@NONCE@' + [char]7) }";

/** The files that make cmd.exe send marks. PROMPT cannot run anything, so only a command that we run has a finish. */
export const CMD_FILES = {
  'init.cmd': batchFile(
    'chcp 65001 >nul',
    'if not defined PROMPT set "PROMPT=$P$G"',
    `set "PROMPT=${[`P;Name=cmd.exe of Windows ${release()}`, 'P;Cwd=$P', 'D', 'A'].map(promptMark).join('')}%PROMPT%${promptMark('B')}"`,
    'set __at=type "%~dp0display" ^& call "%~dp0command.cmd" ^& call "%~dp0finish.cmd"',
  ),
  'finish.cmd': batchFile(
    'setlocal & set "__at_code=%ERRORLEVEL%"',
    'if exist "%~dp0typed" call "%~dp0discard.cmd"',
    // The directory has to be known by the time of the finish. Expanded late, an "&" in it is only text.
    `setlocal EnableDelayedExpansion & echo ${formatMark('P;Cwd=!CD!', '@NONCE@')}${formatMark('D;%__at_code%', '@NONCE@')}`,
  ),
  'discard.cmd': batchFile(
    'del "%~dp0typed"',
    `"%SystemRoot%\\System32\\WindowsPowerShell\\v1.0\\powershell.exe" -NoProfile -Command "${DISCARD}"`,
  ),
};
