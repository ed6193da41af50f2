/** The form of each of the sandbox's settings. */
import * as z from 'zod';
import { NETWORK_MODES } from './network/modes';

const DOMAIN = /^(?:\*|(?:\*\.)?[\w-]+(?:\.[\w-]+)*|\[[\da-f:.]+\])(?::[1-9]\d{0,4})?$/i;

const paths = z.array(z.string().min(1, 'A path is empty. Write one, or remove it.'));
const domains = z.array(
  z
    .string()
    .regex(DOMAIN, 'Write a name such as example.com, *.example.com or localhost:5432, without http:// or a path.'),
);

export const sandboxFields = {
  enabled: z.boolean(),
  allowWrite: paths,
  denyWrite: paths,
  allowRead: paths,
  denyRead: paths,
  network: z.enum(NETWORK_MODES, 'Write "on", "limited" or "off".'),
  allowedDomains: domains,
  deniedDomains: domains,
  allowLocalNetwork: z.boolean(),
  allowUnixSockets: z.boolean(),
  autoApprove: z.boolean(),
  allowUnsandboxedCommands: z.boolean(),
};
