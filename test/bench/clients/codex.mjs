/** Our tools and Codex's own, in one real Codex, timed from the model's side. */
import { join } from 'node:path';
import { newDeveloper, startChat } from '../../clients/chat.mjs';
import { median } from '../median.mjs';
import { time } from '../speed/measuring.mjs';
import { codexTools, ourTools, perform, TASKS } from './tasks.mjs';

const ROUNDS = Number(process.env.ROUNDS ?? 3);

const CONTENDERS = {
  ours: ourTools,
  '`exec_command`': codexTools,
  '`exec_command`, yielding after 1 s': (chat) => codexTools(chat, { yield_time_ms: 1000 }),
};

/** Prints a table, and says whether we were shown every answer. */
export async function compareWithCodex(folder) {
  const developer = newDeveloper(join(folder, 'codex'));
  const results = Object.keys(CONTENDERS).map(() => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, tools] of Object.values(CONTENDERS).entries()) results[index].push(await play(developer, tools));
  }

  const row = (cells) => console.log(`| ${cells.join(' | ')} |`);
  row(['task', ...Object.keys(CONTENDERS)]);
  row(Array(results.length + 1).fill('---'));
  for (const task of Object.keys(TASKS)) {
    row([task, ...results.map((rounds) => summarize(rounds.map((all) => all[task])))]);
  }
  return results[0].flatMap(Object.values).every(({ isRight }) => isRight);
}

/** One chat, with a model that calls tools directly. Codex's sandbox is off, since our terminals are not in one. */
async function play(developer, tools) {
  const args = ['-m', 'gpt-5.5', '--sandbox', 'danger-full-access'];
  const chat = await startChat('codex', developer, { setup: ['--approve'], args });
  try {
    const contender = tools(chat);
    await contender.run('true');
    const totals = {};
    for (const [task, steps] of Object.entries(TASKS)) totals[task] = await perform(steps, contender);
    await chat.finish();
    return totals;
  } finally {
    await chat.close();
  }
}

function summarize(rounds) {
  const [ms, calls, bytes] = ['ms', 'calls', 'bytes'].map((key) => median(rounds.map((total) => total[key])));
  const missed = rounds.every(({ isRight }) => isRight) ? '' : ', **answer not shown**';
  return `${time(ms)}, ${calls} call${calls === 1 ? '' : 's'}, ${bytes.toLocaleString('en')} B${missed}`;
}
