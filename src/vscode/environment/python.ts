/** The selected Python environment. Python's extensions activate it in ordinary terminals, and skip ours. */
import { existsSync } from 'node:fs';
import { basename, delimiter, join } from 'node:path';
import * as vscode from 'vscode';
import type { VariableChange } from '../../tools/settings';

/** The parts that we use of the APIs of Python Environments, and of Python, which is the older one. */
interface EnvironmentsApi {
  getEnvironment(scope: vscode.Uri | undefined): Promise<{ sysPrefix: string } | undefined>;
  onDidChangeEnvironment: vscode.Event<unknown>;
}

interface PythonApi {
  environments: {
    getActiveEnvironmentPath(resource: vscode.Uri | undefined): unknown;
    resolveEnvironment(path: unknown): Promise<{ executable: { sysPrefix?: string } } | undefined>;
    onDidChangeActiveEnvironmentPath: vscode.Event<unknown>;
  };
}

export interface PythonSource {
  id: string;
  /** The folder of the selected environment. */
  prefix(folder: vscode.Uri | undefined): Promise<string | undefined>;
  onChange: vscode.Event<unknown>;
}

/** One that is not active is left so. It would not touch an ordinary terminal either. */
function apiOf<Api>(id: string): Partial<Api> | undefined {
  const extension = vscode.extensions.getExtension<Partial<Api> | undefined>(id);
  return extension?.isActive ? extension.exports : undefined;
}

export function findPythonSource(): PythonSource | undefined {
  const newer = apiOf<EnvironmentsApi>('ms-python.vscode-python-envs');
  if (newer?.getEnvironment && newer.onDidChangeEnvironment) {
    return {
      id: 'environments',
      prefix: async (folder) => (await newer.getEnvironment!(folder))?.sysPrefix,
      onChange: newer.onDidChangeEnvironment,
    };
  }
  const older = apiOf<PythonApi>('ms-python.python')?.environments;
  return (
    older && {
      id: 'python',
      prefix: async (folder) =>
        (await older.resolveEnvironment(older.getActiveEnvironmentPath(folder)))?.executable.sysPrefix,
      onChange: older.onDidChangeActiveEnvironmentPath,
    }
  );
}

export function activatesPython(folder: vscode.Uri | undefined): boolean {
  const settings = vscode.workspace.getConfiguration(undefined, folder);
  return (
    settings.get('python.terminal.activateEnvironment') !== false &&
    settings.get('python-envs.terminal.autoActivationType') !== 'off'
  );
}

/** What the environment's `activate` script sets. A Python of the system's has none. */
export function activationOf(prefix: string): VariableChange[] {
  const windows = process.platform === 'win32';
  const set = (name: string, value: string): VariableChange => ({ name, how: 'replace', value });
  const onPath = (folders: string[]): VariableChange => ({
    name: 'PATH',
    how: 'prepend',
    value: folders.map((folder) => join(prefix, folder) + delimiter).join(''),
  });
  if (existsSync(join(prefix, 'pyvenv.cfg'))) {
    return [set('VIRTUAL_ENV', prefix), onPath([windows ? 'Scripts' : 'bin'])];
  }
  if (!existsSync(join(prefix, 'conda-meta'))) return [];
  const folders = windows ? ['.', 'Library/bin', 'Scripts'] : ['bin'];
  return [set('CONDA_PREFIX', prefix), set('CONDA_DEFAULT_ENV', basename(prefix)), onPath(folders)];
}
