/** The parts that several tools' inputs and outputs share. */
import * as z from 'zod';
import { MAX_TIMEOUT_MS, RESULT_BYTES, SCREEN } from '../limits';

const between = ({ least, most }: { least: number; most: number }) => z.int().min(least).max(most).optional();

export const id = z.string();
export const size = { cols: between(SCREEN.cols), rows: between(SCREEN.rows) };
/** A budget that leaves no room beside the status line is raised, which serves a caller better than an error. */
export const maxBytes = z
  .int()
  .min(1)
  .max(RESULT_BYTES.most)
  .overwrite((bytes) => Math.max(bytes, RESULT_BYTES.least))
  .optional();

export const waitOptions = {
  timeoutMs: between({ least: 0, most: MAX_TIMEOUT_MS }),
  until: z.string().min(1).optional().describe('Regex: wait for it in new output'),
  waitFor: z.enum(['settled', 'output', 'quiet', 'exit']).optional(),
  maxBytes,
};
export type WaitOptions = z.output<z.ZodObject<typeof waitOptions>>;

export const server = z
  .boolean()
  .optional()
  .describe('It is not meant to end: return once it is ready, with its ports');

export const status = {
  state: z.enum(['idle', 'running', 'waiting', 'secret', 'exited']),
  inferred: z.boolean().optional().describe('The state is a guess from the screen'),
};

export const ending = {
  exitCode: z.int().optional(),
  signal: z.string().optional(),
  cause: z.string().optional().describe('Why a connection ended'),
};

export const notes = z.array(z.string()).optional().describe('What else has happened that the caller should know');

export const highlights = z.array(z.object({ row: z.int(), col: z.int(), text: z.string() }));

export const waitResult = z.object({
  id,
  ...status,
  reason: z.enum(['settled', 'pattern', 'output', 'quiet', 'timeout', 'cancelled']),
  output: z.string().describe('The unread text, as a person saw it'),
  ...ending,
  where: z.string().optional().describe('The user and machine of an inner shell, such as one behind ssh'),
  cwd: z.string().optional().describe('Where the command started, if its shell is not the one used last'),
  ports: z.array(z.int()).optional().describe('The TCP ports that a server listens on'),
  screen: z.string().optional().describe('The rendered text, while a full-screen program is up'),
  highlights: highlights.optional(),
  earlierOutput: z.string().optional().describe('What was unread from before this command'),
  omitted: z.int().optional().describe('Lines left out of this result, or cut short'),
  omittedRange: z.object({ offset: z.int(), limit: z.int() }).optional().describe('Those lines, for pty_read'),
  droppedLines: z.int().optional().describe('Lines gone past the retention limit'),
  totalLines: z.int(),
  bytesSent: z.int().optional().describe('Present only if not all of the input was taken'),
  notes,
});
export type WaitResult = z.output<typeof waitResult>;
