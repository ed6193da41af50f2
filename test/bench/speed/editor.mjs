/** The measurements in real VS Code, with the packaged extension. */
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { launchEditor } from '../../editor/harness/editor.mjs';
import { EXTENSION_ID, VSIX } from '../../support/product.mjs';
import { median } from '../median.mjs';
import { writeLog } from './logs.mjs';
import { alternate, faster, megabytes, time, under } from './measuring.mjs';

const STEPS = 5;

async function startEditor(settings) {
  const editor = await launchEditor({ vsix: VSIX, autoApprove: true, settings });
  return { ...editor, [Symbol.asyncDispose]: editor.close };
}

export async function* measureCopilot() {
  await using editor = await startEditor();
  let chat;
  const newChat = async () => {
    await chat?.finish();
    chat = await editor.startChat('Measure.');
  };
  const call = async (tool, input, expected) => {
    const { text, ms } = await chat.call(tool, input);
    assert.match(text, expected);
    return ms;
  };
  const builtIn = (command, more) => ({
    command,
    explanation: 'Measure',
    goal: 'Measure',
    mode: 'sync',
    timeout: 120_000,
    ...more,
  });

  /**
   * One turn of a contender: a chat of its own, so that it pays for drawing its own calls and not the other's, a set-up
   * whose result goes to each step, and the median of the steps after the first.
   */
  const turn = (setUp, step) => async () => {
    await newChat();
    const context = await setUp();
    const times = [];
    for (let count = 0; count <= STEPS; count++) times.push(await step(context, count + 100));
    return median(times.slice(1));
  };
  const nothing = () => {};
  const startPython = async (tool, input, id) => id.exec((await chat.call(tool, input)).text)[0];
  const product = (number) => new RegExp(`^${number * 7}\\s*$`, 'm');

  const echo = await alternate(
    {
      ours: turn(nothing, () => call('pty_run', { command: 'echo hi' }, /^hi$/m)),
      theirs: turn(nothing, () => call('run_in_terminal', builtIn('echo hi'), /^hi$/m)),
      loop: turn(nothing, () => call('manage_todo_list', { todoList: [] }, /./)),
    },
    { rounds: 3 },
  );
  yield { work: "Copilot's loop itself", ours: '', beside: `a built-in tool that does nothing: ${time(echo.loop)}` };
  yield faster('`echo hi` in a warm shell', echo.ours, '`run_in_terminal`', echo.theirs, 5);

  const step = await alternate(
    {
      ours: turn(
        () => startPython('pty_spawn', { command: 'python3', args: ['-q'] }, /t\d+/),
        (id, number) => call('pty_write', { id, text: `${number} * 7` }, product(number)),
      ),
      theirs: turn(
        () => startPython('run_in_terminal', builtIn('python3 -q', { timeout: 3000 }), /[\da-f]{8}-[\da-f-]{27}/),
        (id, number) =>
          call('send_to_terminal', { id, command: `${number} * 7`, waitForOutput: true }, product(number)),
      ),
    },
    { rounds: 3, warmUps: 0 },
  );
  yield faster('a Python REPL step', step.ours, '`send_to_terminal`', step.theirs, 10);

  await newChat();
  const [shell] = /t\d+/.exec((await chat.call('pty_run', { command: 'true' })).text);
  await chat.call('run_in_terminal', builtIn('true'));
  const show = (ours) =>
    editor.evaluate(
      ({ window }, name) =>
        window.terminals
          .findLast((terminal) => (name ? terminal.name.startsWith(`${name} `) : !/^t\d+ /.test(terminal.name)))
          ?.show(true),
      ours,
    );
  const flood = await alternate(
    {
      async ours(round) {
        await show(shell);
        const ms = await call('pty_run', { id: shell, command: 'seq 1 1000000' }, /^1000000$/m);
        await call(
          'pty_read',
          { id: shell, pattern: '^\\d+$', limit: 1 },
          new RegExp(`of ${(round + 1) * 1e6} matches`),
        );
        return ms;
      },
      theirs: () => show().then(() => call('run_in_terminal', builtIn('seq 1 1000000'), /./)),
    },
    { rounds: 3, warmUps: 0 },
  );
  yield faster('`seq 1 1000000`, every line readable afterwards', flood.ours, '`run_in_terminal`', flood.theirs, 10);
  await chat.finish();
}

/** Runs in the extension host, where the times are a tool's own. */
async function floodAndProbe(vscode, { extension, path }) {
  const terminals = vscode.extensions.getExtension(extension).exports;
  const clock = async (work) => {
    const started = performance.now();
    await work();
    return performance.now() - started;
  };
  const [other, flooded] = [await terminals.open(), await terminals.open()];
  // Opening two tabs keeps the workbench's renderer busy for a second, flood or no flood.
  await new Promise((resolve) => setTimeout(resolve, 3000));
  const delay = process.getBuiltinModule('perf_hooks').monitorEventLoopDelay({ resolution: 1 });
  delay.enable();
  let result;
  void flooded.run(`for n in $(seq 20); do cat ${path}; done`, { timeoutMs: 600_000 }).then((done) => (result = done));
  const roundTrips = [];
  while (!result) {
    roundTrips.push(await clock(() => other.run('echo hi')));
    await new Promise((resolve) => setTimeout(resolve, 200));
  }
  delay.disable();

  const interrupts = [];
  for (let round = 0; round < 9; round++) {
    await flooded.run(`cat ${`${path} `.repeat(20)}`, { timeoutMs: 500 });
    interrupts.push(await clock(async () => (result.interrupted = (await flooded.keys(['C-c'])).exitCode)));
  }
  return {
    result,
    roundTrips,
    interrupts,
    loopDelay: delay.percentile(99) / 1e6,
    shell: (await terminals.list()).terminals[0].pid,
  };
}

/** VS Code's own figure spans a wait in which other extensions load. Its performance marks bracket our code alone. */
async function measureActivation(editor) {
  // The view lists the extensions that were running when it opened.
  await editor.activation(EXTENSION_ID);
  await editor.command('workbench.action.showRuntimeExtensions');
  const row = editor.page.locator('.runtime-extensions-editor .monaco-list-row').filter({ hasText: 'Agent Terminals' });
  const reported = Number(/Activation: (\d+)ms/.exec(await row.filter({ hasText: 'Activation:' }).innerText())[1]);
  await editor.command('workbench.action.closeAllEditors');
  const marks = await editor.evaluate(() => globalThis.MonacoPerformanceMarks.getMarks());
  const at = (event) => marks.find(({ name }) => name === `code/extHost/${event}/${EXTENSION_ID}`).startTime;
  const span = (step) => at(`did${step}`) - at(`will${step}`);
  return { reported, own: span('LoadExtensionCode') + span('ActivateExtension') };
}

export async function* measureEditorLoad(folder) {
  // The flooded terminal stays the visible one.
  await using editor = await startEditor({ 'agentTerminals.reveal': 'onOpen' });
  const activations = [];
  for (let round = 0; round < 5; round++) {
    if (round > 0) await editor.reload();
    activations.push(await measureActivation(editor));
  }
  const reported = median(activations.map((times) => times.reported));
  const own = under('activation: loading and `activate`', median(activations.map((times) => times.own)), 50, 'ms');
  yield { ...own, beside: `as VS Code reports it: ${time(reported)}` };

  const path = writeLog(folder, 'plain', 50);
  const { result, roundTrips, interrupts, loopDelay, shell } = await editor.evaluate(floodAndProbe, {
    extension: EXTENSION_ID,
    path,
  });
  assert.deepEqual([result.exitCode, result.interrupted], [0, 130]);
  const host = Number(execFileSync('ps', ['-o', 'ppid=', '-p', String(shell)]));
  yield under("1 GB of output: the host's peak memory", megabytes(host, 'VmHWM'), 200, 'MB');
  yield under("1 GB of output: the extension host's event-loop delay, p99", loopDelay, 20, 'ms');
  roundTrips.sort((a, b) => a - b);
  yield {
    ...under(
      "1 GB of output: another terminal's round trip, p95",
      roundTrips[Math.floor(roundTrips.length * 0.95)],
      100,
      'ms',
    ),
    beside: `median: ${time(median(roundTrips))}; slowest of ${roundTrips.length}: ${time(roundTrips.at(-1))}`,
  };
  yield under(
    `in such a flood: Ctrl+C to its result, slowest of ${interrupts.length}`,
    Math.max(...interrupts),
    200,
    'ms',
  );
}
