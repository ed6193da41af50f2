/** The lines that `headless` takes on standard input. */
import * as z from 'zod';
import { size } from '../tools/definitions/schemas';

const command = z.discriminatedUnion('type', [
  z.object({ type: z.literal('sendKeys'), keys: z.array(z.string()) }),
  z.object({ type: z.literal('input'), payload: z.string() }),
  z.object({ type: z.literal('resize'), cols: size.cols.unwrap(), rows: size.rows.unwrap() }),
  z.object({ type: z.literal('takeSnapshot') }),
  z.object({ type: z.literal('getView') }),
]);

export type HtCommand = z.output<typeof command>;

const TYPES = command.options.map(({ shape }) => shape.type.value).join(', ');

/** Throws, naming the cause, for a line that is no command. */
export function parseCommand(line: string): HtCommand {
  let value: unknown;
  try {
    value = JSON.parse(line.trim());
  } catch (cause) {
    throw new Error('It is not JSON. Write one object on each line, such as {"type":"takeSnapshot"}.', { cause });
  }
  const { data, error } = command.safeParse(value);
  if (data) return data;
  const { path, message } = error.issues[0]!;
  throw new Error(
    path.length === 0 || path[0] === 'type'
      ? `It needs a "type", one of ${TYPES}.`
      : `"${path.join('.')}": ${message}.`,
  );
}
