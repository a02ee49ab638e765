// The limit on how many kernels compile at once.
import { expect, test } from 'vitest';
import { Limiter } from '../src/gpu/device/limiter.ts';

const settle = () => new Promise((resolve) => setTimeout(resolve));

test('a task waits for a place, the newest first, and one that fails gives its place up', async () => {
  const limiter = new Limiter(2);
  const started = new Map();
  const run = (name) =>
    limiter.run(() => new Promise((resolve, reject) => started.set(name, { resolve, reject })));
  const [a, b] = [...'abcd'].map(run);
  expect([...started.keys()]).toEqual([...'ab']);

  started.get('a').reject(new Error('no'));
  await expect(a).rejects.toThrow('no');
  await settle();
  expect([...started.keys()]).toEqual([...'abd']);

  started.get('b').resolve(7);
  expect(await b).toBe(7);
  await settle();
  expect([...started.keys()]).toEqual([...'abdc']);

  for (const name of 'cd') started.get(name).resolve();
  await settle();
  [...'efg'].forEach(run);
  expect([...started.keys()]).toEqual([...'abdcef']);
});
