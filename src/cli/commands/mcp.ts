import type { Command } from '../command';
import { ENGINE_OPTIONS, readEngineConfig, type EngineValues } from '../engineOptions';
import { serveMcp } from '../mcp/server';
import { findWindowHost, joinWindow } from '../window';

export const mcp: Command<EngineValues> = {
  operands: '',
  summary: 'Serve the terminals to an MCP client on standard input and output.',
  details: 'If a VS Code window has this directory open, they appear in its panel and follow its rules.',
  options: ENGINE_OPTIONS,

  async run(values) {
    const config = await readEngineConfig(values);
    serveMcp(async () => {
      const record = values.standalone ? undefined : await findWindowHost();
      return record ? joinWindow(record, config) : (await import('../standalone')).runStandalone(config);
    });
  },
};
