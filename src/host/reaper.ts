/** The program that a guard runs when its host has been killed. It ends the host's programs, and removes its files. */
import { endOrphans } from '../backends/process/processTree';
import { removeTraces } from './records';

const [name, prefix, ...leaders] = process.argv.slice(2);
if (name && prefix) void endOrphans(prefix, leaders.map(Number)).finally(() => removeTraces(name));
