import * as z from 'zod';
import { connect } from './definitions/connect';
import { keys } from './definitions/keys';
import { kill } from './definitions/kill';
import { list } from './definitions/list';
import { poll } from './definitions/poll';
import { read } from './definitions/read';
import { run } from './definitions/run';
import { screen } from './definitions/screen';
import { spawn } from './definitions/spawn';
import { write } from './definitions/write';

export const TOOLS = {
  pty_run: run,
  pty_spawn: spawn,
  pty_write: write,
  pty_keys: keys,
  pty_poll: poll,
  pty_read: read,
  pty_screen: screen,
  pty_list: list,
  pty_kill: kill,
  pty_connect: connect,
};

export type ToolName = keyof typeof TOOLS;
export type ToolInput<Name extends ToolName> = z.input<(typeof TOOLS)[Name]['input']>;
export type ToolResult<Name extends ToolName> = z.output<(typeof TOOLS)[Name]['output']>;

/** A schema as JSON, without what a model would pay for and learn nothing from. Calls are checked against the original. */
export function compactJsonSchema(schema: z.ZodType): Record<string, unknown> {
  const json = z.toJSONSchema(schema, {
    override({ jsonSchema }) {
      // Some model APIs refuse a field that has two types. The first is the one to use, and the others still work.
      const { anyOf } = jsonSchema;
      if (anyOf?.every((choice) => choice.type !== undefined && choice.type !== 'object')) {
        jsonSchema.type = anyOf[0]!.type;
        delete jsonSchema.anyOf;
      }
      for (const key of ['minimum', 'maximum', 'minLength', 'minItems', 'maxItems', 'propertyNames']) {
        delete jsonSchema[key];
      }
    },
  });
  delete json.$schema;
  // A later release may add fields to a result, and an unknown input field gets a better error from us.
  return JSON.parse(
    JSON.stringify(json, (key, value: unknown) =>
      key === 'additionalProperties' && value === false ? undefined : value,
    ),
  ) as Record<string, unknown>;
}
