import { version } from '../../../package.json';
import { HostClient } from '../../host/client';
import { findRecords, serving, type HostRecord } from '../../host/records';
import type { Finding } from './finding';

export async function checkWindows(): Promise<Finding[]> {
  const windows = findRecords('window').sort((a, b) => b.focusedAt - a.focusedAt);
  const [joined] = serving(windows, process.cwd());
  const others = windows.flatMap(({ folders }) => folders).join(', ');
  const window: Finding = joined
    ? {
        topic: 'windows',
        level: 'ok',
        found: `${joined.application} has this directory open. Its panel and rules apply.`,
      }
    : {
        topic: 'windows',
        level: 'lack',
        found: `None has this directory open${others && `, only ${others}`}. Terminals have no panel, and approval is left to the client.`,
        fix: 'Open the folder in VS Code with the extension, or watch with "agent-terminals attach ID".',
      };
  return [window, ...(await Promise.all(findRecords('host').map(checkHost)))];
}

async function checkHost(record: HostRecord): Promise<Finding> {
  const client = await HostClient.connect(record, 'client');
  client?.close();
  const owner =
    record.workspace !== undefined ? "A window's" : record.onDemand ? "The shell commands'" : "An MCP server's";
  const host = `${owner} host for ${record.folders[0] ?? 'no folder'} (pid ${record.pid})`;
  if (!client) return { topic: 'hosts', level: 'problem', found: `${host} does not answer.`, fix: 'End that process.' };
  const { welcome } = client;
  const found = `${host} has ${welcome.running.length} running`;
  if (welcome.version === version) return { topic: 'hosts', level: 'ok', found: `${found}.` };
  return {
    topic: 'hosts',
    level: welcome.answer === 'accepted' ? 'lack' : 'problem',
    found: `${found}, and is version ${welcome.version}.`,
    fix: 'Update the older of the two. A host keeps its version until its process ends.',
  };
}
