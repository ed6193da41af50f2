import { describe } from 'vitest';
import { testWith } from './programs.mjs';

/** Runs a suite once for each shell. Its `test` skips by name where the shell, or a further program, is missing. */
export function forEachShell(shells, suite) {
  for (const shell of shells) {
    describe(shell, () => suite(shell, testWith(shell), (...programs) => testWith(shell, ...programs)));
  }
}

export const FULL_SHELLS = ['bash', 'zsh', 'fish'];
export const ALL_SHELLS = [...FULL_SHELLS, 'sh'];

/** Where each shell reads the user's start-up commands from. */
export const RC_FILE = { bash: '.bashrc', zsh: '.zshrc', fish: '.config/fish/config.fish' };
