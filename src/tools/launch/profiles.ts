import * as z from 'zod';
import { address } from './connection';
import { describeIssues } from '../inputErrors';
import type { Settings } from '../settings';

const common = {
  description: z.string().optional().describe('Tells agents what the profile is for.'),
  encoding: z.string().optional().describe('A character set such as gbk or cp1252, or hex.'),
  promptPatterns: z.array(z.string()).optional().describe('Regular expressions for the prompts that it shows.'),
};

const programProfile = z.strictObject({
  command: z.string().min(1).describe('A program if args is given, and else a shell command line.'),
  args: z.array(z.string()).optional(),
  cwd: z.string().optional().describe('Relative to the workspace folder.'),
  env: z.record(z.string(), z.string()).optional(),
  pty: z.boolean().optional().describe('false runs it on plain pipes.'),
  ...common,
});

const connectionProfile = z.strictObject({ ...address, ...common });

/** A launcher that the user has named. */
export const profile = z.union([programProfile, connectionProfile]);
export type Profile = z.output<typeof profile>;

/** The kind of profile that was meant. Checking against the union would report the faults of both kinds, or neither. */
export function schemaFor(written: unknown): typeof programProfile | typeof connectionProfile {
  return typeof written === 'object' && written !== null && 'protocol' in written ? connectionProfile : programProfile;
}

/** Throws, naming the cause, for a profile that is missing or wrongly written. */
export function findProfile({ profiles }: Settings, name: string): Profile {
  if (!Object.hasOwn(profiles, name)) {
    const names = Object.keys(profiles);
    const next =
      names.length > 0 ? `Profiles: ${names.join(', ')}` : 'The person can define one in agentTerminals.profiles';
    throw new Error(`No profile ${JSON.stringify(name)}. ${next}.`);
  }
  const written = profiles[name];
  const schema = schemaFor(written);
  const { data, error } = schema.safeParse(written);
  if (data) return data;
  throw new Error(
    `The profile ${JSON.stringify(name)} is wrong: ${describeIssues(error, schema)} Fix it in the settings.`,
  );
}
