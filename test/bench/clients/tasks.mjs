/** The work that each contender is given, and how a model that does no better than it is told goes about it. */

/** After each step the model polls, this often at most, until it has been shown what it waits for. */
const MAX_POLLS = 6;

/** Each step is how to act, on what, and what must be shown. No pattern matches the echo of its own input. */
export const TASKS = {
  '`echo`, warm': [['run', 'echo h""i', /^hi\r?$/m]],
  'start Python, and `6*7`': [
    ['interact', 'python3 -q', />>>/],
    ['send', '6*7', /^42\r?$/m],
  ],
  'a Python step that takes 4 s': [['send', 'import time; time.sleep(4); print("wo" + "ke")', /woke/]],
  'leave Python': [['send', 'exit(3)', /(exit|exited with) code 3/]],
  'answer a question': [
    ['interact', `bash -c 'read -p "Na""me: " n; echo "hello $n"'`, /Name:/],
    ['send', 'Ann', /hello Ann/],
  ],
  '`seq 1 200000`': [['run', 'seq 1 200000', /199999\s+200000/]],
};

export async function perform(steps, contender) {
  const total = { ms: 0, calls: 0, bytes: 0, isRight: true };
  for (const [action, input, wanted] of steps) {
    let seen = '';
    for (let polls = 0; polls <= MAX_POLLS && !wanted.test(seen); polls++) {
      const { text, ms } = await (polls === 0 ? contender[action](input) : contender.poll());
      seen += text;
      total.ms += ms;
      total.calls++;
      total.bytes += Buffer.byteLength(text);
    }
    total.isRight &&= wanted.test(seen);
  }
  return total;
}

/** Calls tools in a chat, and remembers the last terminal or session that a result has named. */
function following(chat, pattern) {
  let id;
  return async (tool, input) => {
    const result = await chat.call(tool, input(id));
    id = pattern.exec(result.text)?.[1] ?? id;
    return result;
  };
}

export function ourTools(chat) {
  const call = following(chat, /^(t\d+) /m);
  const run = (command) => call('pty_run', () => ({ command }));
  return {
    run,
    interact: run,
    send: (text) => call('pty_write', (id) => ({ id, text })),
    poll: () => call('pty_poll', (id) => ({ id })),
  };
}

/** `start` is added to the input that starts an interactive program. */
export function codexTools(chat, start = {}) {
  const call = following(chat, /session ID (\d+)/);
  const write = (chars) => call('write_stdin', (id) => ({ session_id: Number(id), chars }));
  return {
    run: (cmd) => call('exec_command', () => ({ cmd })),
    interact: (cmd) => call('exec_command', () => ({ cmd, tty: true, ...start })),
    send: (text) => write(`${text}\n`),
    poll: () => write(''),
  };
}
