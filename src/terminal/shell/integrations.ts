import { win32 } from 'node:path';
import type { Launch } from '../../backends/backend';
import type { Dialect } from '../../text/dialect';
import { CMD_FILES } from './cmd';
import bashStart from './scripts/bash-start.sh?raw';
import bashHooks from './scripts/bash.sh?raw';
import discard from './scripts/discard.sh?raw';
import fishStart from './scripts/fish-start.fish?raw';
import fishHooks from './scripts/fish.fish?raw';
import fishModes from './scripts/modes.fish?raw';
import modes from './scripts/modes.sh?raw';
import powershell from './scripts/powershell.ps1?raw';
import shStart from './scripts/sh-start.sh?raw';
import shHooks from './scripts/sh.sh?raw';
import zshStart from './scripts/zsh-start.zsh?raw';
import zshHooks from './scripts/zsh.zsh?raw';

const bash = bashStart + modes + bashHooks;
const fish = fishStart + fishModes + fishHooks;
const sh = shStart + modes + shHooks;
const zsh = zshStart + modes + zshHooks;

/** What it takes to start a kind of shell. */
export interface KnownShell {
  dialect: Dialect;
  /** Arguments that leave the shell interactive. With any other it is an ordinary program. */
  accepts: RegExp;
  /** The arguments that make it run one command line and exit. */
  oneShot(line: string): string[];
}

/** How one kind of shell is made to send marks, and to run a command that was left in a file. */
export interface Integration extends KnownShell {
  /** The files for its private folder. `@NONCE@` in them stands for the nonce. */
  files: Record<string, string>;
  launch(original: Launch, folder: string): Pick<Launch, 'args' | 'env'>;
  /** What is typed to run the command. */
  trigger: string;
  /** What ends the trigger, if not the Enter key. */
  enter?: string;
  /** The name and content of the command's file, where they are not `command` and the command as it is. */
  commandFile?(command: string): [name: string, content: string];
  /** The keys that empty its line editor. */
  clearLine: string;
  /** Whether they go before every trigger, since they also leave vi's command mode, in which a prompt may start. */
  alwaysClears?: boolean;
  /** Whether its line editor draws over what a background job prints meanwhile. */
  drawsOverJobs?: boolean;
  /** The command that goes before a quoted directory. */
  changeDirectory: string;
}

const POSIX = {
  dialect: 'posix',
  accepts: /^(?:-[il]+|--login|--interactive)$/,
  trigger: ' eval "$__at"',
  clearLine: '\x05\x15',
  oneShot: (line: string) => ['-c', line],
  changeDirectory: 'cd',
} as const;

/** No keyboard sends the first of these keys, which our script binds. Ctrl+U erases it where there is no line editor. */
const BOUND_CLEAR_LINE = { clearLine: '\x1b[633~\x15', alwaysClears: true };

const isLogin = (args: string[]) => args.some((arg) => /^(?:-i*l[il]*|--login)$/.test(arg));

const BASH: Integration = {
  ...POSIX,
  accepts: /^(?:-[il]+|--login|--norc|--noprofile)$/,
  files: { 'init.sh': bash, 'discard.sh': discard },
  launch({ args }, folder) {
    // A login shell ignores --rcfile, so the script reads the login files itself.
    const [startup, unless] = isLogin(args) ? ['login', '--noprofile'] : ['rc', '--norc'];
    return {
      args: ['--rcfile', `${folder}/init.sh`, '-i'],
      env: {
        AGENT_TERMINALS_STARTUP: args.includes(unless) ? 'none' : startup,
        // Apple's bash opens with three lines of advice to change to zsh.
        ...(process.platform === 'darwin' && { BASH_SILENCE_DEPRECATION_WARNING: '1' }),
      },
    };
  },
};

const ZSH: Integration = {
  ...POSIX,
  ...BOUND_CLEAR_LINE,
  dialect: 'zsh',
  files: {
    ...Object.fromEntries(['.zshenv', '.zprofile', '.zshrc'].map((name) => [name, zsh.replaceAll('@FILE@', name)])),
    'discard.sh': discard,
  },
  launch: ({ args, env }, folder) => ({ args, env: { ZDOTDIR: folder, AGENT_TERMINALS_STARTUP: env.ZDOTDIR ?? '' } }),
  // Plugins that pair quotes as they are typed would double them.
  trigger: ' eval $__at',
};

const FISH: Integration = {
  ...POSIX,
  ...BOUND_CLEAR_LINE,
  dialect: 'fish',
  accepts: /^(?:-[ilNP]+|--login|--interactive|--no-config|--private)$/,
  files: { 'init.fish': fish, 'discard.sh': discard },
  launch: ({ args }) => ({ args: [...args, '--init-command', 'source $AGENT_TERMINALS_FOLDER/init.fish'], env: {} }),
  trigger: ' eval $__at',
};

const SH: Integration = {
  ...POSIX,
  files: { 'init.sh': sh, 'bash.sh': bash, 'discard.sh': discard },
  // dash has no line editor, so Enter ends no line once a program has left the terminal in raw mode.
  enter: '\n',
  launch: ({ args, env }, folder) => ({
    args,
    env: { ENV: `${folder}/init.sh`, AGENT_TERMINALS_STARTUP: env.ENV ?? '' },
  }),
};

/** Ctrl+End and Ctrl+Home. Escape would do it too, but ConPTY reads it together with the next key, as Alt. */
const WINDOWS_CLEAR_LINE = '\x1b[1;5F\x1b[1;5H';

/** PowerShell itself exits with 1 for any failure. `exit` would drop a table that it has not yet laid out. */
const PASS_ON_EXIT_CODE = 'if (!$?) { $Host.SetShouldExit($(if ($LASTEXITCODE) { $LASTEXITCODE } else { 1 })) }';

const POWERSHELL: Integration = {
  dialect: 'powershell',
  accepts: /^-(?:nologo|noprofile|noexit|l|login|interactive)$/i,
  files: { 'init.ps1': powershell },
  launch: ({ args }) => ({
    args: [
      ...args.filter((arg) => !/^-no(?:logo|exit)$/i.test(arg)),
      ...['-NoLogo', '-NoExit', '-Command'],
      // Run as text, so that no execution policy applies to it.
      "Invoke-Expression ([IO.File]::ReadAllText([IO.Path]::Combine($env:AGENT_TERMINALS_FOLDER, 'init.ps1')))",
    ],
    env: {},
  }),
  trigger: '. __at_run',
  // On Unix, .NET may take an escape sequence for the answer to its question where the cursor is.
  clearLine: process.platform === 'win32' ? WINDOWS_CLEAR_LINE : '\x05\x15',
  alwaysClears: true,
  drawsOverJobs: process.platform !== 'win32',
  // With -EncodedCommand, errors would come out of a pipe as XML.
  oneShot: (line) => ['-NoLogo', '-Command', `${line}\n\n${PASS_ON_EXIT_CODE}`],
  changeDirectory: 'Set-Location -LiteralPath',
};

const CMD: Integration = {
  dialect: 'cmd',
  accepts: /^\/[dq]$/i,
  files: CMD_FILES,
  launch: ({ args }, folder) => ({ args: [...args, '/k', `call "${win32.join(folder, 'init.cmd')}"`], env: {} }),
  trigger: '%__at%',
  // `(call )` clears the exit code of the command before.
  commandFile: (command) => ['command.cmd', `@echo off\r\n(call )\r\n${command.replace(/\r?\n/g, '\r\n')}\r\n`],
  clearLine: WINDOWS_CLEAR_LINE,
  oneShot: (line) => ['/d', '/s', '/c', line],
  changeDirectory: 'cd /d',
};

const BY_NAME = new Map([
  ['bash', BASH],
  ['zsh', ZSH],
  ['fish', FISH],
  ...['sh', 'dash', 'ash'].map((name) => [name, SH] as const),
  ...['pwsh', 'pwsh-preview', 'powershell'].map((name) => [name, POWERSHELL] as const),
  ['cmd', CMD],
]);

/** The bash.exe of Windows itself starts WSL, where our files have other paths and our variables do not arrive. */
const WSL_LAUNCHER = /[\\/](?:System32|Sysnative|WindowsApps)[\\/]bash\.exe$/i;

/** The integration for a shell, by its name or path. A login shell's name starts with a hyphen. */
export function integrationFor(program: string): Integration | undefined {
  if (WSL_LAUNCHER.test(program)) return undefined;
  return BY_NAME.get(
    win32
      .basename(program)
      .toLowerCase()
      .replace(/^-|\.exe$/g, ''),
  );
}

export const knownShell: (program: string) => KnownShell | undefined = integrationFor;

/** What a shell that we do not know is taken for. */
export const POSIX_SHELL: KnownShell = SH;
