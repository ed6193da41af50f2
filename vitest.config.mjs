import { defineConfig } from 'vitest/config';

/** These need no Unix shell or program. */
const PORTABLE = [
  'test/backends/{tcp,telnetProtocol,windowsLaunch}.test.mjs',
  'test/policy/bundle.test.mjs',
  'test/terminal/{cues,keys,marks,screen}.test.mjs',
];

/** They look at other processes in /proc. */
const LINUX_ONLY = ['test/long/soak.test.mjs', 'test/sandbox/**'];

/** Parts of the names of tests whose program waits without a prompt, which only Linux's kernel can tell. */
const NEED_KERNEL_PROBE = [
  'a backslash and an n arrive',
  'a line longer than line mode holds',
  'a line that was read and then redrawn',
  'a misspelt chord sends nothing',
  'act as at a keyboard',
  'an exit is announced once',
  'arrows follow the program',
  'does not block a shell by a key',
  'input that was approved for a program is refused',
  'is decoded and encoded',
  'is never typed over in line mode',
  'our screen of (python3|node|grep) ',
  'parallel writes neither interleave',
  'selection is shown as highlighted',
  'written to cat arrive',
];

const LINUX = process.platform === 'linux';
const WINDOWS = process.platform === 'win32';

/** `npm test` plays this chat in the real editor, and `npm run test:editor` has the editor's other tests. */
const MAIN_JOB = 'test/editor/copilot.test.mjs';

const editorProject = (name, files) => ({
  test: {
    name,
    ...files,
    globalSetup: 'test/editor/harness/globalSetup.mjs',
    // One editor at a time, after the rest.
    fileParallelism: false,
    sequence: { groupOrder: 1 },
    testTimeout: 180_000,
    hookTimeout: 180_000,
    expect: { poll: { timeout: 30_000 } },
  },
});

// The timeouts are limits for a hung test. No test asserts on time.
export default defineConfig({
  test: {
    globalSetup: 'test/support/chosenBash.mjs',
    reporters: ['default', './test/support/tally.mjs'],
    ...(!LINUX && { testNamePattern: `^(?!.*(?:${NEED_KERNEL_PROBE.join('|')}))` }),
    projects: [
      {
        test: {
          name: 'engine',
          include: WINDOWS ? [...PORTABLE, 'test/windows/*.test.mjs'] : ['test/**/*.test.mjs'],
          exclude: WINDOWS ? [] : ['test/{clients,editor,long}/**', 'test/windows/**', ...(LINUX ? [] : LINUX_ONLY)],
          maxWorkers: 3,
          // Starting a program takes time in proportion to the parent's memory, and these tests start thousands.
          execArgv: ['--max-semi-space-size=2'],
          testTimeout: 120_000,
          hookTimeout: 60_000,
          expect: { poll: { timeout: 30_000, interval: 10 } },
        },
      },
      !WINDOWS && {
        test: {
          name: 'long',
          include: ['test/long/*.test.mjs'],
          exclude: LINUX ? [] : LINUX_ONLY,
          maxWorkers: 3,
          testTimeout: 400_000,
          expect: { poll: { timeout: 30_000, interval: 10 } },
        },
      },
      // Their scenarios are written for bash.
      !WINDOWS && editorProject('chat', { include: [MAIN_JOB] }),
      !WINDOWS && editorProject('editor', { include: ['test/editor/*.test.mjs'], exclude: [MAIN_JOB] }),
    ].filter(Boolean),
  },
});
