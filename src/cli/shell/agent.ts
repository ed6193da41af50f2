import { CLIENTS, sessionOf } from '../../clients/catalog';
import { oneLine } from '../../text/visible';
import type { Agent } from '../engine';

/**
 * Who is calling. An agent runs each command in a new shell, so no process lasts from one call to the next. Its client
 * may name its session in the environment. All others are one agent, unless they give a name.
 */
export function callingAgent(given = process.env.AGENT_TERMINALS_AGENT): Agent {
  if (given) return { name: `${oneLine(given, 50)} (shell)`, session: `shell ${given}` };
  const client = Object.values(CLIENTS).find(sessionOf);
  return client
    ? { name: `${client.mcpName} (shell)`, session: sessionOf(client) }
    : { name: 'An agent or script (shell)', session: 'shell' };
}
