import * as z from 'zod';

/** The input of each tool that opens a terminal. `dispatch` hands it on as part of the caller. */
export const unsandboxed = z.boolean().optional();
