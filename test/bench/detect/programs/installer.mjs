/** An arrow-key installer that goes through the steps named in its arguments. */
import { setTimeout as sleep } from 'node:timers/promises';
import * as clack from '@clack/prompts';

/** Outlasts a trial. */
const WORK_MS = 30_000;

const steps = {
  select: () =>
    clack.select({ message: 'Pick a framework', options: ['React', 'Vue', 'Svelte'].map((value) => ({ value })) }),
  text: () => clack.text({ message: 'Project name', placeholder: 'my-app' }),
  confirm: () => clack.confirm({ message: 'Set up git?' }),
  password: () => clack.password({ message: 'Database password' }),
  spinner() {
    clack.spinner().start('Installing');
    return sleep(WORK_MS);
  },
  work() {
    clack.log.success('Scaffolded');
    return sleep(WORK_MS);
  },
};

clack.intro('create-app');
for (const name of process.argv.slice(2)) await steps[name]();
