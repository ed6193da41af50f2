import { version } from '../../../package.json';
import { visible } from '../../text/visible';
import type { Command } from '../command';
import { checkClients } from '../doctor/clients';
import type { Finding } from '../doctor/finding';
import { checkTerminals } from '../doctor/terminals';
import { checkWindows } from '../doctor/windows';
import { ENGINE_OPTIONS, readEngineConfig, type EngineValues } from '../engineOptions';
import { checkSockets } from '../hosts';

export const doctor: Command<EngineValues & { json?: boolean }> = {
  operands: '',
  summary: 'Say what works on this machine, and what to do about the rest.',
  details: 'The exit status is 1 if there is a problem. A lack is something that all else works without.',
  options: { json: { help: 'Print the findings as JSON.' }, config: ENGINE_OPTIONS.config },

  async run(values) {
    const settings = (await import('../options')).standaloneSettings(await readEngineConfig(values));
    const checks: Record<string, () => Promise<Finding[]> | Finding[]> = {
      terminals: () => checkSockets().then(() => checkTerminals(settings)),
      windows: () => checkSockets().then(checkWindows),
      clients: checkClients,
    };
    if (!values.json) {
      console.log(`agent-terminals ${version}, Node ${process.versions.node}, ${process.platform} ${process.arch}\n`);
    }
    const findings: Finding[] = [];
    for (const [topic, check] of Object.entries(checks)) {
      const found = await attempt(topic, check);
      if (!values.json) found.forEach(print);
      findings.push(...found);
    }
    if (values.json) console.log(JSON.stringify({ version, findings }, undefined, 2));
    return findings.some(({ level }) => level === 'problem') ? 1 : 0;
  },
};

/** One check's failure must not hide what the others would find. Our errors name their own next step. */
async function attempt(topic: string, check: () => Promise<Finding[]> | Finding[]): Promise<Finding[]> {
  try {
    return await check();
  } catch (error) {
    return [{ topic, level: 'problem', found: (error as Error).message }];
  }
}

function print({ topic, level, found, fix }: Finding): void {
  const head = level.padEnd(9) + topic.padEnd(13);
  const lines = visible([found, ...(fix ? [fix] : [])].join('\n')).split('\n');
  console.log(head + lines.join('\n'.padEnd(head.length + 1)));
}
