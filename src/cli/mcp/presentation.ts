/** What each MCP client is shown of the tools and of their results. */
import type { CallToolResult, Tool } from '@modelcontextprotocol/server';
import { clientNamed } from '../../clients/catalog';
import { findRecords } from '../../host/records';
import type { Outcome } from '../../tools/dispatch';
import { ownCommandLine } from '../ownCommand';
import TOOLS from '../tools.built';

/** Claude Code keeps a server's tools behind a search, but for those that ask. These are enough for most work. */
const FIRST_TOOLS = ['pty_run', 'pty_write', 'pty_keys', 'pty_poll'];

/** Gemini CLI adds this to every tool's schema, for its own scheduler, and then passes it on. */
const ADDED_FIELDS = ['wait_for_previous'];

/** A client puts this into every request to its model. */
export function instructions(): string {
  return (
    'Real terminals that the user can watch and take over. Use pty_run, not your own shell, for anything interactive ' +
    '(REPL, debugger, ssh, prompts, editor) or long-running (server, watcher, long build). A call returns as soon as ' +
    'the command finishes or wants input, so never sleep: answer with pty_write or pty_keys, and wait with pty_poll. ' +
    'Leave passwords to the user. To be woken when a long job ends, run this as a background task of your own shell: ' +
    `${ownCommandLine()} poll ID`
  );
}

export function toolsFor(client: string | undefined): Tool[] {
  // VS Code also starts the servers in other clients' configurations, and Copilot has these tools from the extension.
  if (isOurEditor(client)) return [];
  return TOOLS.map(({ changes, outputSchema, ...tool }) => ({
    ...tool,
    ...(!clientNamed(client) && { outputSchema }),
    annotations: {
      readOnlyHint: changes === 'nothing',
      destructiveHint: changes === 'anything',
      openWorldHint: changes === 'anything',
    },
    ...(FIRST_TOOLS.includes(tool.name) && { _meta: { 'anthropic/alwaysLoad': true } }),
  }));
}

/** Given the object too, a known client would show its model both, or only the object. A program needs the object. */
export function resultFor(client: string | undefined, { result, text }: Outcome): CallToolResult {
  // As a field, a picture would reach a model as a hundred thousand letters.
  const { image, ...fields } = result;
  const content: CallToolResult['content'] = [{ type: 'text', text }];
  if (typeof image === 'string') content.push({ type: 'image', mimeType: 'image/png', data: image });
  return { content, ...(!clientNamed(client) && { structuredContent: fields }) };
}

export function withoutAddedFields(input: Record<string, unknown> = {}): Record<string, unknown> {
  return Object.fromEntries(Object.entries(input).filter(([name]) => !ADDED_FIELDS.includes(name)));
}

function isOurEditor(client: string | undefined): boolean {
  try {
    return findRecords('window').some(({ application }) => application === client);
  } catch {
    // The first call reports what is wrong with the runtime folder, where the model will read it.
    return false;
  }
}
