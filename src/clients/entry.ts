/** Our entry in a client's configuration, as text. */
import type { Entry, KnownClient } from './catalog';
import { commandLine, SERVER_NAME } from './launch';

export function usesToml(client: KnownClient): boolean {
  return client.file().endsWith('.toml');
}

/** TOML spells text, numbers and switches as JSON does, but for the character DEL. */
export function tomlValue(value: unknown): string {
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) {
    return `{ ${Object.entries(value)
      .map(([key, item]) => `${tomlValue(key)} = ${tomlValue(item)}`)
      .join(', ')} }`;
  }
  if (!Array.isArray(value)) return JSON.stringify(value).replaceAll('\x7f', '\\u007f');
  const items = value.map(tomlValue).join(', ');
  if (items.length < 80) return `[${items}]`;
  const rows = value
    .map((item) => `${tomlValue(item)},`)
    .reduce<string[]>((filled, item) => {
      const last = filled.at(-1);
      return last !== undefined && last.length + item.length < 96
        ? filled.with(-1, `${last} ${item}`)
        : [...filled, item];
    }, []);
  return `[\n${rows.map((row) => `  ${row}\n`).join('')}]`;
}

export function tomlTable(path: string[], entry: Entry): string {
  const rows = Object.entries(entry).map(([key, value]) => `${key} = ${tomlValue(value)}\n`);
  return `[${path.join('.')}]\n${rows.join('')}`;
}

/** What to paste, and where, to add the server that `words` start. Without a client, the form that most others read. */
export function manualSetup(
  client: KnownClient | undefined,
  words: string[],
  approve = false,
): { text: string; where: string } {
  const [command = '', ...args] = words;
  const json = (section: string, entry: Entry) => JSON.stringify({ [section]: { [SERVER_NAME]: entry } }, undefined, 2);
  if (!client) return { text: json('mcpServers', { command, args }), where: "Merge it into the client's MCP settings" };
  if (client.addCommand) {
    return { text: `${client.addCommand} ${SERVER_NAME} -- ${commandLine(words)}`, where: 'Run it in a terminal' };
  }

  const entry = { ...client.launch(command, args), ...client.settings, ...(approve && client.approval?.settings) };
  if (!usesToml(client)) return { text: json(client.section, entry), where: `Merge it into ${client.file()}` };
  const optional = Object.entries(approve ? {} : (client.approval?.settings ?? {})).map(
    ([key, value]) => `# ${client.approval?.effect}\n# ${key} = ${tomlValue(value)}\n`,
  );
  return {
    text: tomlTable([client.section, SERVER_NAME], entry) + optional.join(''),
    where: `Add it to ${client.file()}`,
  };
}
