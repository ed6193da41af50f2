/** The tools as plain data. It is computed by the build, so that listing them or calling a host loads no engine. */
import * as z from 'zod';
import { compactJsonSchema, TOOLS } from '../tools/catalog';
import type { Tool } from '../tools/tool';

/** As much of JSON Schema as the tools' inputs use. */
export type Field = {
  type: 'string' | 'integer' | 'number' | 'boolean' | 'array' | 'object';
  description?: string;
  enum?: string[];
};

export type ObjectSchema = { type: 'object'; properties: Record<string, Field>; required?: string[] };

const advice = z.string().optional().describe('What to do next');

export default Object.entries<Tool>(TOOLS).map(([name, { title, description, changes, input, output }]) => ({
  name,
  title,
  description,
  changes,
  inputSchema: compactJsonSchema(input) as ObjectSchema,
  outputSchema: compactJsonSchema('state' in output.shape ? output.extend({ advice }) : output) as ObjectSchema,
}));
