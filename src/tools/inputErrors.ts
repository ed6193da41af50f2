import type * as z from 'zod';

/** What is wrong with an input, and what it may hold. */
export function describeIssues(error: z.ZodError, schema: z.ZodObject): string {
  return error.issues
    .slice(0, 5)
    .map((issue) => {
      if (issue.code === 'unrecognized_keys') {
        return `Unknown field ${issue.keys.join(', ')}; the fields are ${Object.keys(schema.shape).join(', ') || 'none'}.`;
      }
      const place = issue.path.map(String).join('.');
      const message = issue.message.replace(/^Invalid input: (.*), received undefined$/, 'missing; $1');
      return `${place === '' ? '' : `${place}: `}${message}.`;
    })
    .join(' ');
}
