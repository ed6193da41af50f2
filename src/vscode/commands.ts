/**
 * The palette's commands. With no argument, or a row of the overview, a command is the person's and asks for what it
 * needs. With an input object it is a program's: it asks nothing, and returns the result or throws.
 */
import { join } from 'node:path';
import * as vscode from 'vscode';
import type { Caller } from '../tools/caller';
import type { ToolName } from '../tools/catalog';
import type { Summary } from '../tools/registry/summary';
import { describeState } from '../tools/result/wording';
import { EXTENSION, PERSON } from './callers';
import type { Documents } from './documents';
import type { HostConnection } from './hostConnection';
import { literal, showError } from './literal';
import { Row } from './overview';
import type { Panel } from './panel';
import { workspaceFolders } from './settings';

type Input = Record<string, unknown> & { id: string };

interface Command {
  /** Which terminals it can act on. Absent if it acts on none. */
  on?: (terminal: Summary) => boolean;
  /** Asks the person for the rest of the input. Undefined if they back out. */
  ask?: (id: string) => Promise<object | undefined>;
  /** The field that a bare string argument stands for, if not `id`. */
  bare?: string;
  run(input: Input, caller: Caller): Promise<unknown>;
}

const any = () => true;
const open = ({ state }: Summary) => state !== 'exited';

export function registerCommands(host: HostConnection, panel: Panel, documents: Documents): vscode.Disposable[] {
  const call = async <Name extends ToolName>(tool: Name, input: object, caller: Caller) =>
    (await host.call(tool, input, caller)).result;
  /** A person watches the panel, and has no use for a wait. */
  const act = async (tool: 'pty_run' | 'pty_spawn' | 'pty_write' | 'pty_keys', input: object, caller: Caller) => {
    const result = await call(tool, caller === PERSON ? { ...input, timeoutMs: 0 } : input, caller);
    if (caller === PERSON) panel.show(result.id, { focus: tool === 'pty_spawn' });
    return result;
  };
  const toggle =
    (action: 'takeOver' | 'trust', on: boolean) =>
    async ({ id, program }: Input, caller: Caller) => {
      // Only the link in a confirmation names a program.
      const by = (program === undefined ? caller : PERSON).name;
      await host.control({ action, id, on, by, program: program as string | undefined });
      if (action === 'takeOver' && on) panel.show(id, { focus: true });
      return { id, [action === 'trust' ? 'trusted' : 'takenOver']: on };
    };
  const pause = (paused: boolean) => (_: Input, caller: Caller) =>
    host.setPaused(paused, caller).then(() => ({ paused }));

  const commands: Record<string, Command> = {
    newTerminal: { bare: 'command', ask: () => pickProfile(), run: (input, caller) => act('pty_spawn', input, caller) },
    runCommand: {
      bare: 'command',
      ask: () => askText('command', { title: 'Run Command', prompt: 'It runs in a shell that agents can use too' }),
      run: (input, caller) => act('pty_run', input, caller),
    },
    show: {
      on: any,
      async run({ id }, caller) {
        const result = await call('pty_screen', { id }, PERSON);
        panel.show(id, { focus: caller === PERSON });
        return result;
      },
    },
    sendText: {
      on: open,
      ask: (id) => askText('text', { title: `Send Text to ${id}`, prompt: 'Enter is pressed after it' }),
      run: (input, caller) => act('pty_write', input, caller),
    },
    sendKeys: {
      on: open,
      async ask(id) {
        const answer = await askText('keys', {
          title: `Send Keys to ${id}`,
          prompt: 'Separated by spaces',
          placeHolder: 'Escape :wq Enter',
        });
        return answer && { keys: answer.keys!.trim().split(/\s+/) };
      },
      run: (input, caller) => act('pty_keys', input, caller),
    },
    interrupt: { on: open, run: (input, caller) => act('pty_keys', { ...input, keys: ['C-c'] }, caller) },
    showScreen: {
      on: any,
      async run(input, caller) {
        if (caller === PERSON) await documents.open(input.id, 'screen');
        return call('pty_screen', input, caller);
      },
    },
    openTranscript: {
      on: any,
      async run(input, caller) {
        const result = await call('pty_read', input, caller);
        await documents.open(input.id, 'transcript');
        return result;
      },
    },
    kill: { on: open, run: (input, caller) => call('pty_kill', input, caller) },
    remove: {
      on: (terminal) => !open(terminal),
      run: (input, caller) => call('pty_kill', { ...input, cleanup: true }, caller),
    },
    killAll: {
      run: async (input, caller) => ({
        terminals: await Promise.all(host.terminals.map(({ id }) => call('pty_kill', { ...input, id }, caller))),
      }),
    },
    takeOver: { on: (terminal) => open(terminal) && !terminal.takenOver, run: toggle('takeOver', true) },
    handBack: { on: ({ takenOver }) => takenOver, run: toggle('takeOver', false) },
    trust: {
      on: (terminal) => open(terminal) && terminal.state !== 'idle' && !terminal.trusted,
      run: toggle('trust', true),
    },
    untrust: { on: ({ trusted }) => trusted, run: toggle('trust', false) },
    pause: { run: pause(true) },
    resume: { run: pause(false) },
    record: {
      on: (terminal) => open(terminal) && !terminal.recording,
      ask: askRecordingPath,
      run: async ({ id, path }) => ({
        id,
        path: await host.control({ action: 'record', id, path: path as string | undefined }),
      }),
    },
    stopRecording: {
      on: ({ recording }) => recording !== undefined,
      async run({ id }, caller) {
        const path = await host.control({ action: 'stopRecording', id });
        if (caller === PERSON) void vscode.window.showInformationMessage(literal(`The recording is in ${path}`));
        return { id, path };
      },
    },
  };

  async function pickProfile(): Promise<object | undefined> {
    const { profiles } = await call('pty_list', {}, PERSON);
    if (profiles.length === 0) return {};
    const items = profiles.map(({ name, command, description, problem }) => ({
      label: literal(name),
      description: literal(command ?? ''),
      detail: literal(problem ?? description ?? ''),
      input: { profile: name },
    }));
    return (await vscode.window.showQuickPick([{ label: 'Shell', input: {} }, ...items], { title: 'New Terminal' }))
      ?.input;
  }

  async function pickTerminal(fits: (terminal: Summary) => boolean): Promise<string | undefined> {
    const items = host.terminals
      .filter(fits)
      .sort((a, b) => Number(b.id === panel.activeId) - Number(a.id === panel.activeId))
      .map((terminal) => ({
        id: terminal.id,
        label: literal(`${terminal.id} ${terminal.title}`),
        description: literal(`${describeState(terminal)} · ${terminal.command}`),
      }));
    if (items.length > 0) return (await vscode.window.showQuickPick(items, { placeHolder: 'Which terminal?' }))?.id;
    void vscode.window.showInformationMessage('There is no agent terminal that this applies to.');
    return undefined;
  }

  async function runForPerson(command: Command, row: Row | undefined): Promise<unknown> {
    const id = command.on && (row?.id ?? (await pickTerminal(command.on)));
    if (command.on && id === undefined) return undefined;
    const rest = command.ask ? await command.ask(id ?? '') : {};
    return rest && command.run({ ...rest, ...(id && { id }) } as Input, PERSON);
  }

  return Object.entries(commands).map(([name, command]) =>
    vscode.commands.registerCommand(`agentTerminals.${name}`, (argument?: unknown) => {
      // A button in the view's title passes the selected row, or null.
      if (argument === undefined || argument === null || argument instanceof Row) {
        return runForPerson(command, argument ?? undefined).catch(showError);
      }
      const input = typeof argument === 'string' ? { [command.bare ?? 'id']: argument } : argument;
      return command.run(input as Input, EXTENSION);
    }),
  );
}

async function askText(field: string, options: vscode.InputBoxOptions): Promise<Record<string, string> | undefined> {
  const text = await vscode.window.showInputBox({ ...options, ignoreFocusOut: true });
  return text === undefined ? undefined : { [field]: text };
}

async function askRecordingPath(id: string): Promise<object | undefined> {
  const [folder] = workspaceFolders();
  const defaultUri = folder === undefined ? undefined : vscode.Uri.file(join(folder, `${id}.cast`));
  const uri = await vscode.window.showSaveDialog({
    title: `Record ${id}`,
    defaultUri,
    filters: { asciicast: ['cast'] },
  });
  return uri && { path: uri.fsPath };
}
