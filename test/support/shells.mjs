import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe } from 'vitest';
import { testWith } from './programs.mjs';

const BARE_PWSH = 'pwsh without PSReadLine';

export const POWERSHELLS = ['pwsh', BARE_PWSH];
/** Those that have a line editor with a history, and start-up files. */
export const FULL_SHELLS = ['bash', 'zsh', 'fish', 'pwsh'];
export const ALL_SHELLS = [...FULL_SHELLS, 'sh', BARE_PWSH];

export const isPowerShell = (shell) => POWERSHELLS.includes(shell);
export const programOf = (shell) => (isPowerShell(shell) ? 'pwsh' : shell);

/** Where each shell reads the user's start-up commands from. */
export const RC_FILE = {
  bash: '.bashrc',
  zsh: '.zshrc',
  fish: '.config/fish/config.fish',
  ...Object.fromEntries(POWERSHELLS.map((shell) => [shell, '.config/powershell/Microsoft.PowerShell_profile.ps1'])),
};

/** It stays off the network, and starts faster for a cache that outlasts each test's home. */
export const POWERSHELL_ENV = {
  POWERSHELL_TELEMETRY_OPTOUT: '1',
  POWERSHELL_UPDATECHECK: 'Off',
  // A shell that lives for a second gains nothing from compiling its code a second time.
  DOTNET_TC_CallCounting: '0',
  DOTNET_EnableWriteXorExecute: '0',
  XDG_CACHE_HOME: join(tmpdir(), `at-test-cache-${process.getuid?.()}`),
  ...(process.env.DOTNET_ROOT && { DOTNET_ROOT: process.env.DOTNET_ROOT }),
};

/** What a shell of these lists needs in its user's home and environment. */
export function setUpOf(shell) {
  return {
    home: shell === BARE_PWSH ? { '.config/powershell/profile.ps1': 'Remove-Module PSReadLine\n' } : {},
    env: isPowerShell(shell) ? POWERSHELL_ENV : {},
  };
}

/**
 * Runs a suite once for each shell. Its `test` skips by name where the shell, or a further program, is missing.
 * TEST_SHELLS can name the only ones to run, with commas between them.
 */
export function forEachShell(shells, suite) {
  for (const shell of shells.filter((name) => process.env.TEST_SHELLS?.split(',').includes(name) ?? true)) {
    const program = programOf(shell);
    describe(shell, () => suite(shell, testWith(program), (...programs) => testWith(program, ...programs)));
  }
}
