import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { CLI } from './product.mjs';

/**
 * Starts `agent-terminals mcp` as an MCP client does: `env` is added to the few variables that the SDK passes on.
 * `call` returns a tool's structured result, with the model's text as `text`, and throws the text of a failed call.
 */
export async function startMcpClient({
  args = ['--standalone'],
  cwd,
  env,
  cli = CLI,
  name = 'test',
  wrapper = [],
  protocol,
} = {}) {
  const [command, ...words] = [...wrapper, process.execPath, cli, 'mcp', ...args];
  const transport = new StdioClientTransport({
    command,
    args: words,
    cwd,
    env,
    stderr: 'pipe',
  });
  const logged = [];
  transport.stderr.on('data', (chunk) => logged.push(chunk));
  const stderr = () => Buffer.concat(logged).toString();

  const client = new Client({ name, version: '1.0.0' }, protocol && { versionNegotiation: { mode: protocol } });
  try {
    await client.connect(transport);
  } catch (error) {
    await transport.close();
    throw new Error(`The MCP server did not start (${error.message}): ${stderr()}`, { cause: error });
  }

  async function call(tool, input = {}, requestOptions) {
    const result = await client.callTool({ name: tool, arguments: input }, requestOptions);
    const text = result.content.map((part) => part.text).join('\n');
    if (result.isError) throw new Error(text);
    return Object.defineProperty(result.structuredContent, 'text', { value: text });
  }
  return { client, pid: transport.pid, stderr, call, close: () => client.close() };
}
