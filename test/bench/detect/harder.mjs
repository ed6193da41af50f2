import { SHELL, SSH } from './needs.mjs';

const GPG = ['gpg', 'gpg-agent', 'pinentry-tty'];
const ASK = 'CI=false node ask.mjs';
const PAGE = "printf '<html><body>Hello</body></html>'; sleep 30";
const GAUGE = '(echo 40; sleep 30) | whiptail --gauge Copying 8 40 0';
const DASHBOARD = String.raw`printf '\033[?1049h\033[?25l\033[HJobs: 3 of 9\nPress Ctrl+C to quit\nStatus: '; sleep 30`;
const PYTHON_ROWS = "print('Rows: ', end='', flush=True); import time; time.sleep(30)";
const SPINNER = String.raw`(while :; do for c in - + x; do printf '\0337\033[4A\r%s syncing\0338' $c; sleep 0.05; done; done &`;

/**
 * Situations that look like their opposite. They are tests too, in test/tools/detection.test.mjs. trial.mjs explains the
 * fields. `missedByScreen` marks those that only the kernel can tell.
 */
export const harder = [
  ...['inquirer-password', 'inquirer-mask', 'enquirer-password', 'prompts-password', 'ink-password'].map((kind) => ({
    name: kind.replace('-', ' '),
    is: 'secret',
    run: `${ASK} ${kind}`,
    shows: /password/i,
  })),
  { name: 'inquirer, masked and not named', is: 'secret', run: `${ASK} inquirer-unnamed`, shows: /Magic word/ },
  { name: 'enquirer, a menu about passwords', is: 'waiting', run: `${ASK} enquirer-select`, shows: /none/ },
  { name: 'enquirer, yes or no about a password', is: 'waiting', run: `${ASK} enquirer-confirm`, shows: /y\/N/ },
  {
    name: 'gpg with pinentry-tty',
    is: 'secret',
    needs: GPG,
    run: './gpg-tty -c -o - long.txt',
    shows: /Passphrase: $/,
  },

  {
    name: 'vim under git, before `| tail`',
    is: 'waiting',
    needs: ['git', 'vim'],
    run: 'VISUAL=vim git -C repo commit -a 2>&1 | tail -5',
  },
  { name: 'vitest watch, before `| tail`', is: 'waiting', run: 'CI= vitest --watch --dir quick 2>&1 | tail -5' },
  {
    name: 'vitest watch, a test running, before `| tail`',
    is: 'busy',
    missedByScreen: true,
    watchMs: 6000,
    run: 'CI= vitest --watch --dir slow 2>&1 | tail -5',
  },
  { name: 'ssh at work, before `| tail`', is: 'busy', needs: SSH, watchMs: 3000, run: "./remote -t 'sleep 30' | tail" },

  { name: 'Ink menu under a spinner', is: 'waiting', run: `${ASK} ink-menu`, shows: /Svelte/ },
  {
    name: 'Ink menu under a spinner, after Down',
    is: 'waiting',
    run: `${ASK} ink-menu`,
    then: [[/Svelte/, ['Down']]],
    shows: /❯ Vue/,
  },
  { name: "inquirer's menu with ora's spinner", is: 'waiting', run: `${ASK} ora-menu`, shows: /Vue/ },
  {
    name: '`select` under a spinner',
    is: 'waiting',
    run: `${SPINNER} echo Which; select a in one two; do :; done)`,
    shows: /#\? /,
  },
  { name: "ora's spinner, after the menu", is: 'busy', run: `${ASK} ora-menu 30000`, then: [[/Vue/, ['Enter']]] },
  { name: 'Ink task list with a spinner', is: 'busy', run: `${ASK} ink-tasks`, shows: /Compiling/ },

  { name: 'a page that ends in `</html>`', is: 'busy', run: PAGE, shows: /html>$/m },
  {
    name: 'ssh, a page that ends in `</html>`',
    is: 'busy',
    needs: SSH,
    run: './remote',
    then: [[SHELL, PAGE]],
    shows: /^<html>/m,
  },
  {
    name: 'python3, a label and then work',
    is: 'busy',
    needs: ['python3'],
    run: 'python3',
    then: [[/>>>/, PYTHON_ROWS]],
    shows: /^Rows:/m,
  },
  {
    name: 'ssh, python3, a label and then work',
    is: 'busy',
    needs: [...SSH, 'python3'],
    run: './remote -t python3',
    then: [[/>>>/, PYTHON_ROWS]],
    shows: /^Rows:/m,
  },
  {
    name: 'ssh, gdb, a label and then work',
    is: 'busy',
    needs: [...SSH, 'gdb'],
    run: './remote -t gdb -q -nx',
    then: [[/\(gdb\)/, "shell printf 'Rows: '; sleep 30"]],
    shows: /^Rows:/m,
  },
  {
    name: 'node, a label and then work',
    is: 'busy',
    run: 'node',
    then: [[/^>/m, "process.stdout.write('Rows: '); for (;;);"]],
    shows: /^Rows:/m,
  },
  {
    name: 'ssh, python3, `input`',
    is: 'waiting',
    needs: [...SSH, 'python3'],
    run: './remote -t python3',
    then: [[/>>>/, "input('Name: ')"]],
    shows: /^Name: $/m,
  },
  {
    name: "ssh, `read -p 'Name: '`",
    is: 'waiting',
    needs: SSH,
    run: './remote',
    then: [[SHELL, "read -p 'Name: '"]],
    shows: /^Name: $/m,
  },

  {
    name: 'ssh, whiptail gauge',
    is: 'busy',
    needs: [...SSH, 'whiptail'],
    run: './remote',
    then: [[SHELL, GAUGE]],
    shows: /40%/,
  },
  {
    name: 'ssh, a full screen that only displays',
    is: 'busy',
    needs: SSH,
    run: './remote',
    then: [[SHELL, DASHBOARD]],
    shows: /^Status/m,
  },
  { name: '`watch`', is: 'busy', needs: ['watch'], run: 'watch -n 9 date', shows: /Every/ },
  {
    name: 'ssh, whiptail yes or no',
    is: 'waiting',
    needs: [...SSH, 'whiptail'],
    run: './remote -t whiptail --yesno Proceed 8 40',
    shows: /<Yes>/,
  },
  { name: 'ssh, vim', is: 'waiting', needs: [...SSH, 'vim'], run: './remote -t vim -n file', shows: /~/ },
];
