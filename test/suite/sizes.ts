// Jobs past the limits of one dispatch, one binding and one buffer, on a device with default limits.
import { expect } from 'chai';
import { createEngine, translation } from 'clipspace';
import { at, camera, cloud, IDENTITY, random } from '../support/scenes.ts';
import { expectVerified, newDevice, runJob, test, watchMemory } from './harness.ts';

async function checkJob(engine, geometry, options) {
  const job = await engine.prepare(geometry, options);
  const result = await runJob(engine.device, job, camera());
  job.destroy();
  expectVerified(geometry, camera(), result);
  return result;
}

test('one vertex more than 65,535 full workgroups is right', async ({ engine, other }) => {
  const geometry = cloud(65535 * 128 + 1);
  for (const which of [engine, other]) await checkJob(which, geometry, { outputs: ['codes'] });
});

test('8,388,609 xyzw vertices span two bindings', async ({ engine }) => {
  const { data } = cloud((4 * 8388609) / 3).positions;
  const geometry = { positions: { data, format: 'float32x4' } };
  const { codes } = await checkJob(engine, geometry);
  const { visible } = await engine.transform(geometry, camera(), { outputs: ['visible'] });
  expect(visible.length).to.equal(codes.reduce((sum, code) => sum + (code === 0), 0));
  expect(visible.every((point, i) => codes[point] === 0 && !(point <= visible[i - 1]))).to.equal(true);
});

test('indices reach across the bindings of 9 million vertices', async ({ engine }) => {
  const next = random(4);
  const indices = Uint32Array.from({ length: 3000 }, (_, i) => (i % 3 ? next(0, 9e6) : 9e6 - 1 - i));
  const geometry = cloud(9e6, 1, 6, { topology: 'triangle-list', indices });
  const options = { outputs: ['visible', 'clipped'] };
  const { clipped } = await checkJob(engine, geometry, options);
  expect((await engine.transform(geometry, camera(), options)).clipped.source.join()).to.equal(
    clipped.source.join(),
  );
});

test('a million instances each move their own vertices', async ({ engine }) => {
  const instances = new Float32Array(16e6);
  for (let i = 0; i < 1e6; i++) instances.set(IDENTITY.with(12, i / 1e5 - 5), 16 * i);
  const geometry = cloud(2, 1, 1, { instances });
  await checkJob(engine, geometry);
  expectVerified(geometry, camera(), await engine.transform(geometry, camera()));
});

test('50 million vertices stream through less than 256 MiB, with progress', async () => {
  const device = await newDevice();
  const memory = watchMemory(device);
  const engine = await createEngine({ device });
  const geometry = cloud(50e6);
  const progress = [];
  const result = await engine.transform(geometry, camera(), {
    onProgress: (done, total) => progress.push(done / total),
  });
  device.destroy();
  expect(memory.peak).to.be.below(256 * 2 ** 20);
  expect(progress.length).to.be.above(10);
  expect(progress).to.eql(progress.toSorted((a, b) => a - b));
  expect(progress.at(-1)).to.equal(1);
  expectVerified(geometry, camera(), result);
});

test('an abort stops a transform with its reason, and the engine goes on', async ({ cramped }) => {
  const controller = new AbortController();
  let calls = 0;
  const onProgress = () => ++calls === 2 && controller.abort();
  const options = { signal: controller.signal, onProgress };
  expect(await cramped.transform(cloud(100_000), camera(), options).catch((error) => error)).to.equal(
    controller.signal.reason,
  );
  expect(await cramped.transform(cloud(1), camera(), options).catch((error) => error.name)).to.equal(
    'AbortError',
  );
  expect(calls).to.equal(2);
  expectVerified(cloud(5000), camera(), await cramped.transform(cloud(5000), camera()));
});

test('transforms that run together keep their own views, as they were at the call', async ({ cramped }) => {
  const geometry = { positions: { data: new Float32Array(6000), format: 'float32x2' } };
  const view = { projection: IDENTITY, model: translation([0, 0, 0]), viewport: { width: 2, height: 2 } };
  const pending = [1, 2, 3].map(
    (x) => ((view.model[12] = x), cramped.transform(geometry, view, { outputs: ['clip'] })),
  );
  expect((await Promise.all(pending)).map(({ clip }) => at(clip, 2999)[0])).to.eql([1, 2, 3]);
});
