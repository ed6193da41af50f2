/** InputLock the address of a connection into an endpoint that can be opened. */
import * as z from 'zod';
import type { Endpoint } from '../../terminal';
import type { ApprovalRequest } from '../approval/request';

export const address = {
  protocol: z.enum(['tcp', 'telnet', 'serial']),
  host: z.string().min(1).optional().describe('Default localhost'),
  port: z.int().min(1).max(65535).optional(),
  path: z.string().min(1).optional().describe('Serial device'),
  baudRate: z.int().min(1).optional().describe('Default 115200'),
};
export type Address = z.output<z.ZodObject<typeof address>>;

const TELNET_PORT = 23;
const BAUD_RATE = 115_200;

export interface Connection {
  endpoint: Endpoint;
  /** The command line that rules see for it: `telnet router 23`. */
  command: string;
  request: ApprovalRequest;
}

export function planConnection({ protocol, host, port, path, baudRate }: Address): Connection {
  const foreign = Object.entries(protocol === 'serial' ? { host, port } : { path, baudRate }).find(
    ([, value]) => value,
  );
  if (foreign) throw new Error(`${foreign[0]} does not apply to ${protocol}. Leave it out, or change the protocol.`);

  let endpoint: Endpoint;
  if (protocol === 'serial') {
    if (path === undefined) throw new Error('serial needs a path, such as /dev/ttyUSB0 or COM3.');
    endpoint = { kind: protocol, path, baudRate: baudRate ?? BAUD_RATE };
  } else {
    if (port === undefined && protocol === 'tcp') throw new Error('tcp needs a port. Give one from 1 to 65535.');
    endpoint = { kind: protocol, host: host ?? 'localhost', port: port ?? TELNET_PORT };
  }
  const argv = Object.values(endpoint).map(String);
  const command = argv.join(' ');
  return {
    endpoint,
    command,
    request: { action: 'open a connection', text: command, details: {}, subjects: [{ argv }], context: endpoint },
  };
}
