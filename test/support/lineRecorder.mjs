import { EventEmitter, once } from 'node:events';
import { onTestFinished } from 'vitest';

/** Opens a backend with a sink that records it, and closes it when the current test ends. */
export async function recordLine(open) {
  const changes = new EventEmitter();
  const chunks = [];
  let backend;
  let ending;

  function accept(record) {
    if (!backend) throw new Error('The sink was called before the backend was handed over');
    if (ending) throw new Error('The sink was called after its end');
    record();
    changes.emit('change');
  }
  backend = await open({
    data: (chunk) => accept(() => chunks.push(Buffer.from(chunk))),
    end: (value) => accept(() => (ending = value)),
  });
  onTestFinished(() => backend.close());

  const bytes = () => Buffer.concat(chunks);
  const text = () => bytes().toString();
  async function until(condition) {
    while (!condition()) {
      if (ending) throw new Error(`The line ended with ${JSON.stringify(ending)} after: ${text().slice(-500)}`);
      await once(changes, 'change');
    }
  }
  return {
    backend,
    bytes,
    text,
    until,
    shows: (expected) => until(() => text().includes(expected)),
    type: (input) => backend.write(Buffer.from(input + backend.enter)),
    ended: () => until(() => ending).then(() => ending),
  };
}
