import { existsSync } from 'node:fs';
import { delimiter, isAbsolute, join } from 'node:path';
import { CLIENTS, type KnownClient } from '../../clients/catalog';
import { ownCommandLine } from '../ownCommand';
import { launchOf, planEntry, planSkill, readEntry } from '../setup/plan';
import type { Finding } from './finding';

export function checkClients(): Finding[] {
  const present = Object.entries(CLIENTS).filter(([name, client]) => isOnPath(name) || existsSync(client.file()));
  if (present.length > 0) return present.map(([name, client]) => checkClient(name, client));
  const found = `None of ${Object.keys(CLIENTS).join(', ')} is installed.`;
  return [{ topic: 'clients', level: 'lack', found, fix: `For another, see: ${ownCommandLine()} setup json --print` }];
}

function checkClient(name: string, client: KnownClient): Finding {
  const setUp = `Run: ${ownCommandLine()} setup ${name}`;
  const finding = (level: Finding['level'], found: string, fix?: string) => ({
    topic: 'clients',
    level,
    found: `${client.label} ${found}`,
    fix,
  });
  try {
    const entry = readEntry(client);
    if (!entry) return finding('lack', 'is not set up.', setUp);
    if (entry.enabled === false) {
      return finding('lack', 'has our server switched off.', `Remove "enabled" from its entry in ${client.file()}.`);
    }
    const words = launchOf(entry);
    const command = words.slice(0, words.indexOf('mcp'));
    const gone = command.find((word, index) =>
      isAbsolute(word) && word.length > 2 ? !existsSync(word) : index === 0 && !isOnPath(word),
    );
    if (gone !== undefined) return finding('problem', `starts ${gone}, which is not there.`, setUp);
    if (planEntry(client, { command, options: [], approve: false })) {
      return finding('lack', 'lacks some of our settings.', setUp);
    }
    if (planSkill(client)) return finding('lack', 'lacks the current skill.', setUp);
    return finding('ok', 'is set up.');
  } catch (error) {
    return finding('problem', 'has a file that cannot be used.', (error as Error).message);
  }
}

function isOnPath(name: string): boolean {
  const endings = process.platform === 'win32' ? ['', '.exe', '.cmd'] : [''];
  const folders = (process.env.PATH ?? '').split(delimiter);
  return folders.some((folder) => endings.some((ending) => existsSync(join(folder, name + ending))));
}
