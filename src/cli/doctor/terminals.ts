/** Tries the user's shell, the kernel probe and the sandbox, in a real host that serves no folder and is ended afterwards. */
import { basename, join } from 'node:path';
import { HostClient } from '../../host/client';
import { toHost } from '../../host/protocol';
import { startHost } from '../../host/start';
import { oneLine } from '../../text/visible';
import type { Caller } from '../../tools/caller';
import type { ToolResult } from '../../tools/catalog';
import type { WaitResult } from '../../tools/definitions/schemas';
import type { Settings } from '../../tools/settings';
import type { Finding } from './finding';

type Call = <Result = WaitResult>(tool: string, input: object, caller?: Partial<Caller>) => Promise<Result>;

const SHELL_TIMEOUT_MS = 15_000;

/** With the probe the answer takes milliseconds. Without it, it never comes. */
const PROBE_TIMEOUT_MS = 3000;

export async function checkTerminals(settings: Settings): Promise<Finding[]> {
  // Only the sandbox's own check is confined, so that its failure is not blamed on the shell.
  const unconfined = { ...settings, sandbox: settings.sandbox && { ...settings.sandbox, enabled: false } };
  const { record } = await startHost(join(__dirname, 'host.js'), {
    folders: [],
    settings: unconfined,
    onDemand: 'doctor',
  });
  const client = await HostClient.connect(record, 'client');
  if (!client) throw new Error(`The terminal host does not answer on ${record.socket}.`);
  const call: Call = async (tool, input, more) => {
    const caller = { kind: 'standalone', name: 'doctor', ...more } as const;
    return (await client.request(toHost.call, { tool, input, caller })).result as never;
  };
  try {
    return [
      ...(await checkShell(call, settings.shell.path)),
      await checkProbe(call),
      await checkSandbox(call, settings),
    ];
  } finally {
    await client.request(toHost.shutdown, {}).catch(() => {});
    await client.closed;
  }
}

async function checkShell(call: Call, wanted: string): Promise<Finding[]> {
  const choose = 'name another as "shell" in a --config file';
  let result: WaitResult;
  try {
    result = await call('pty_run', { command: 'echo ready', timeoutMs: SHELL_TIMEOUT_MS });
  } catch (error) {
    return [
      { topic: 'shell', level: 'problem', found: (error as Error).message, fix: `Install ${wanted}, or ${choose}.` },
    ];
  }
  const used = (await call<ToolResult<'pty_list'>>('pty_list', {})).terminals.at(-1)?.title ?? wanted;
  const shell: Finding =
    basename(wanted) === used
      ? { topic: 'shell', level: 'ok', found: wanted }
      : {
          topic: 'shell',
          level: 'lack',
          found: `Commands run in ${used}, not in ${wanted}.`,
          fix: `Put the PATH that agents need into the start-up files of ${used}, or ${choose}.`,
        };
  if (result.state === 'idle' && result.exitCode === 0) {
    return [shell, { topic: 'integration', level: 'ok', found: 'The shell reports its prompt and exit codes.' }];
  }
  const last = oneLine((result.screen ?? result.output).trimEnd().split('\n').at(-1) ?? '', 120);
  const found = `A first command did not finish: the shell is ${result.state}${last && `, after "${last}"`}.`;
  const fix = 'Have its start-up files skip what asks, waits or exits when TERM_PROGRAM is agent-terminals.';
  return [shell, { topic: 'integration', level: 'problem', found, fix }];
}

async function checkProbe(call: Call): Promise<Finding> {
  const lack = (why: string, fix: string): Finding => ({
    topic: 'probe',
    level: 'lack',
    found: `${why}, so a wait for input is told from the screen alone.`,
    fix,
  });
  if (process.platform !== 'linux') {
    return lack(
      'Only Linux has the kernel probe',
      'If a prompt is missed, add its pattern to the setting promptPatterns.',
    );
  }
  if (process.env.AGENT_TERMINALS_KERNEL_PROBE === '0') {
    return lack('It is switched off', 'Unset AGENT_TERMINALS_KERNEL_PROBE.');
  }
  const { state, inferred } = await call('pty_spawn', {
    command: '/bin/sh',
    args: ['-c', 'read x'],
    timeoutMs: PROBE_TIMEOUT_MS,
  });
  if (state === 'waiting' && !inferred) {
    return { topic: 'probe', level: 'ok', found: 'The kernel tells when a program waits for input.' };
  }
  return lack(
    'The kernel does not show what a program waits for',
    'It needs x64 or arm64, and a readable /proc/PID/syscall: kernel.yama.ptrace_scope at 0 or 1.',
  );
}

async function checkSandbox(call: Call, { sandbox }: Settings): Promise<Finding> {
  const input = { command: 'echo ready', waitFor: 'exit', timeoutMs: SHELL_TIMEOUT_MS };
  const failure = await call('pty_spawn', input, { sandbox: { enabled: true } }).then(
    ({ exitCode, output }) => (exitCode === 0 ? undefined : `A confined command failed: ${oneLine(output, 200)}`),
    // The first and last sentences are for a model whose call was refused.
    ({ message }: Error) => message.replace(/^The sandbox is on [^.]*\. | Tell the person\.$/g, ''),
  );
  if (failure) return { topic: 'sandbox', level: sandbox?.enabled ? 'problem' : 'lack', found: failure };
  const use = sandbox?.enabled ? '' : ' --sandbox, or the setting sandbox.enabled, turns that on.';
  return { topic: 'sandbox', level: 'ok', found: `This system can confine what agents start.${use}` };
}
