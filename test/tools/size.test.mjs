import { expect, test } from 'vitest';
import { startEngine } from '../support/engine.mjs';

const SMALL = { cols: 84, rows: 13 };
const PERSON = { kind: 'person' };

function startWithPanel() {
  const engine = startEngine({ minimumSize: { cols: 100, rows: 24 } });
  return {
    ...engine,
    show: (id, size) => engine.registry.followView(engine.registry.get(id), size),
    size: async (id) => (await engine.run('stty size', { id })).output,
  };
}

test("an agent's terminal follows the panel down to 24 by 100, and so do new ones", async () => {
  const engine = startWithPanel();
  const { id } = await engine.run('true');
  engine.show(id, { cols: 150, rows: 13 });
  expect(await engine.size(id)).toBe('24 150');
  engine.show(id, SMALL);
  expect(await engine.size(id)).toBe('24 100');
  expect((await engine.spawn('stty size', { waitFor: 'exit' })).output).toBe('24 100');
  expect((await engine.spawn('stty size', { waitFor: 'exit', cols: 40, rows: 10 })).output).toBe('10 40');
});

test("a terminal has the panel's own size while it is the person's", async () => {
  const engine = startWithPanel();
  const { id } = await engine.run('true', {}, PERSON);
  engine.show(id, SMALL);
  expect(await engine.screen(id)).toMatchObject(SMALL);
  expect(await engine.size(id)).toBe('24 100');
  engine.registry.takeOver(engine.registry.get(id), true, 'test');
  expect(await engine.screen(id)).toMatchObject(SMALL);
  engine.registry.takeOver(engine.registry.get(id), false, 'test');
  expect(await engine.size(id)).toBe('24 100');
});
