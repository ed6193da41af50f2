/** Questions in the default look of the common prompt libraries. The first argument names one. */
import { setTimeout as sleep } from 'node:timers/promises';

const message = 'Enter your password';
const FRAMEWORKS = ['React', 'Vue', 'Svelte'];
const load = async (name) => (await import(name)).default;

/** Ink's view of `draw(spinner, downs)`, where the spinner turns and `downs` counts presses of Down. */
async function withInk(draw) {
  const [{ render, Text, useApp, useInput }, { createElement, useEffect, useState }] = await Promise.all([
    import('ink'),
    import('react'),
  ]);
  function App() {
    const { exit } = useApp();
    const [tick, setTick] = useState(0);
    const [downs, setDowns] = useState(0);
    useEffect(() => {
      const timer = setInterval(() => setTick((last) => last + 1), 80);
      return () => clearInterval(timer);
    }, []);
    useInput((_, key) => (key.return ? exit(downs) : key.downArrow && setDowns((last) => last + 1)));
    return createElement(Text, null, draw('⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏'[tick % 10], downs));
  }
  return render(createElement(App)).waitUntilExit();
}

const menu = (selected) => FRAMEWORKS.map((name, index) => `${index === selected ? '❯' : ' '} ${name}`).join('\n');

const kinds = {
  'inquirer-password': async () => (await load('@inquirer/password'))({ message }),
  'inquirer-mask': async () => (await load('@inquirer/password'))({ message, mask: true }),
  'inquirer-unnamed': async () => (await load('@inquirer/password'))({ message: 'Magic word' }),
  'enquirer-password': async () => (await load('enquirer')).prompt({ type: 'password', name: 'a', message }),
  'prompts-password': async () => (await load('prompts'))({ type: 'password', name: 'a', message }),
  'enquirer-select': async () =>
    (await load('enquirer')).prompt({
      type: 'select',
      name: 'a',
      message: 'Password store',
      choices: ['pass', 'none'],
    }),
  'enquirer-confirm': async () =>
    (await load('enquirer')).prompt({ type: 'confirm', name: 'a', message: 'Keep the password' }),
  'ink-password': () => withInk(() => 'Password: \x1b[7m \x1b[27m'),
  'ink-menu': () => withInk((spinner, downs) => `${spinner} Fetching templates\nWhich framework?\n${menu(downs)}`),
  'ink-tasks': () => withInk((spinner) => `Tasks:\n❯ Build\n  ${spinner} Compiling\n◼ Test\npress q to quit`),
  async 'ora-menu'() {
    const [ora, select] = await Promise.all([load('ora'), load('@inquirer/select')]);
    const spinner = ora({ text: 'Fetching templates', discardStdin: false }).start();
    const answer = await select({ message: 'Pick a framework', choices: FRAMEWORKS });
    await sleep(Number(process.argv[3] ?? 0));
    spinner.stop();
    return answer;
  },
  search: async () =>
    (await load('@inquirer/search'))({
      message: 'Framework',
      source: async (term) => (await sleep(term ? 250 : 0), FRAMEWORKS.filter((name) => name.includes(term ?? ''))),
    }),
};

console.log('answer', await kinds[process.argv[2]]());
