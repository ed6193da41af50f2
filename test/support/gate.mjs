import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** Shell text that blocks until `release` is called. Without it, even a call that does not wait may get output. */
export const GATE = "sh -c 'until test -e go; do sleep 0.02; done; rm go'";

export const release = (engine) => writeFileSync(join(engine.cwd, 'go'), '');
