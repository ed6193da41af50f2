/** Fills the cache with all that the suites download on first use, side by side. */
import { installClients } from './clients/clients.mjs';
import { installSdk } from './editor/agentHost/isolation.mjs';
import { installEditor } from './support/isolation.mjs';

await Promise.all([installEditor(), installSdk(), installClients()]);
