/** Programs that are open to keys while they do something else. */
import { createServer } from 'node:http';

/** Outlasts a trial. */
const WORK_MS = 30_000;

const listen = () => process.stdin.setRawMode(true).on('data', () => process.exit());

const kinds = {
  work() {
    listen();
    console.log('started');
    setTimeout(() => process.exit(), WORK_MS);
  },
  server() {
    listen();
    createServer().listen(0, '127.0.0.1', () => console.log('listening'));
  },
};

kinds[process.argv[2]]();
