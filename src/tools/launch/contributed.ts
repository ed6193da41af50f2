/** Changes to variables that must outlast a shell's start-up files, which often put folders of their own first on PATH. */
import type { Dialect } from '../../text/dialect';
import { quote } from '../../text/quoting';
import type { VariableChange } from '../settings';

/** Our shell scripts evaluate this variable after the user's start-up files. */
const SETUP_VARIABLE = 'AGENT_TERMINALS_SETUP';

export function applyChange(value: string | undefined, change: VariableChange): string {
  if (change.how === 'replace') return change.value;
  return change.how === 'prepend' ? change.value + (value ?? '') : (value ?? '') + change.value;
}

/** The variable that makes a shell repeat those of the changes which its start-up files have undone. */
export function setupVariable(changes: VariableChange[], dialect: Dialect): Record<string, string> {
  const plain = changes.filter(({ name }) => /^[A-Za-z_]\w*$/.test(name));
  if (plain.length === 0 || dialect === 'cmd') return {};
  const statement = { posix, zsh: posix, fish, powershell }[dialect];
  const statements = merge(plain).map((change) => statement({ ...change, value: quote(change.value, dialect) }));
  return { [SETUP_VARIABLE]: statements.join('; ') };
}

/** At most one change of each kind for a variable, so that a shell can tell whether it still holds. */
function merge(changes: VariableChange[]): VariableChange[] {
  const merged = new Map<string, VariableChange>();
  for (const change of changes) {
    const { name } = change;
    if (change.how === 'replace') for (const how of ['prepend', 'append']) merged.delete(`${how} ${name}`);
    const how = merged.has(`replace ${name}`) ? 'replace' : change.how;
    merged.set(`${how} ${name}`, { name, how, value: applyChange(merged.get(`${how} ${name}`)?.value, change) });
  }
  return [...merged.values()];
}

// In these, `value` is quoted already.

function posix({ name, how, value }: VariableChange): string {
  if (how === 'replace') return `export ${name}=${value}`;
  const old = `"\${${name}-}"`;
  const [pattern, changed] = how === 'prepend' ? [`${value}*`, value + old] : [`*${value}`, old + value];
  return `case ${old} in ${pattern}) ;; *) export ${name}=${changed} ;; esac`;
}

function fish({ name, how, value }: VariableChange): string {
  if (how === 'replace') return `set -gx ${name} ${value}`;
  const [old, literal] = [`"$${name}"`, `(string escape --style=regex -- ${value})`];
  const [pattern, changed] = how === 'prepend' ? [`'^'${literal}`, value + old] : [`${literal}'$'`, old + value];
  return `string match -qr -- ${pattern} ${old}; or set -gx ${name} ${changed}`;
}

function powershell({ name, how, value }: VariableChange): string {
  const variable = `$env:${name}`;
  if (how === 'replace') return `${variable} = ${value}`;
  const [test, changed] =
    how === 'prepend' ? ['StartsWith', `${value} + ${variable}`] : ['EndsWith', `"${variable}" + ${value}`];
  return `if (-not "${variable}".${test}(${value})) { ${variable} = ${changed} }`;
}
