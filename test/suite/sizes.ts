// Jobs past the limits of one dispatch, one binding and one buffer, on a device with default limits.
import { expect } from 'chai';
import { createEngine, translation } from 'clipspace';
import { at, camera, cloud, flat, IDENTITY, random, xyz } from '../support/scenes.ts';
import { expectVerified, newDevice, runJob, test, upload, watchMemory } from './harness.ts';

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

test('a filter whose threads take many words keeps to every test, and to a count that shrinks', async ({
  engine,
}) => {
  const count = 70_001;
  const points = Float64Array.from(cloud(count).positions.data);
  for (let i = 0; i < points.length; i += 997) points[i] = NaN;
  const lasso = [200, 100, 1700, 300, 900, 500, 1500, 1000, 100, 800];
  const view = camera({ region: lasso, cursor: { x: 900, y: 500, radius: 40 } });
  const outputs = ['visible', 'selected', 'picked', 'nearest'];

  for (const [Type, format] of [
    [Float32Array, 'float32x3'],
    [Float64Array, 'float64x3'],
  ]) {
    const data = Type.from(points);
    const job = await engine.prepare({ positions: { data, format } }, { outputs });
    const expectRight = async (count, view) => {
      const result = await runJob(engine.device, job, view);
      expect(result.selected.length).to.be.within(100, result.visible.length - 100);
      expectVerified({ positions: { data, format, count } }, view, result);
    };
    await expectRight(count, view);
    await expectRight(count, { ...view, clipPlanes: [[1, 1, 0, 0.5]] });
    job.update({ positions: data.subarray(0, 3 * 20_033) });
    await expectRight(20_033, view);
    job.destroy();
  }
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

// lavapipe ends a thread's loops, without a word, after 65,535 iterations in all.
test('a million triangles that are all cut leave no piece unwritten', async ({ device, engine, other }) => {
  const one = xyz([-9, -9, 0.5, 9, -9, 0.5, 0, 9, 0.5], { topology: 'triangle-list' });
  const indices = Uint32Array.from({ length: 3e6 }, (_, i) => i % 3);
  for (const which of [engine, other]) {
    const job = await which.prepare({ ...one, indices }, { outputs: ['clipped'], capacity: 2e6 });
    const { count, source, ...corners } = (await runJob(device, job, flat())).clipped;
    job.destroy();
    expect(count).to.equal(2e6);
    expect(source.every((primitive, i) => primitive === i >> 1)).to.equal(true);
    for (const array of Object.values(corners))
      expect(array.every((value, i) => value === array[i % 24])).to.equal(true);
    const [clip, window, weights] = [corners.clip, corners.window, corners.weights].map((array) =>
      array.subarray(0, 24),
    );
    expectVerified(one, flat(), { clipped: { count: 2, source: [0, 0], clip, window, weights } });
  }
});

test('a strip of 8 million indices on the GPU keeps its numbers to the end', async ({
  device,
  engine,
  other,
}) => {
  // Strips of 999 lines, of which only the last two reach the vertex that is inside.
  const data = new Uint16Array(8_008_000).map((_, i) => (i % 1001 === 1000 ? -1 : Number(i % 1001 === 998)));
  const indices = { data: upload(device, data), format: 'uint16', count: data.length };
  const wanted = Array.from({ length: 16_000 }, (_, i) => 999 * (i >> 1) + 997 + (i & 1));
  for (const which of [engine, other]) {
    const job = await which.prepare(xyz([5, 0, 0, 0, 0, 0], { topology: 'line-strip', indices }), {
      outputs: ['visible'],
    });
    expect((await runJob(device, job, flat())).visible.join()).to.equal(wanted.join());
    job.destroy();
  }
  indices.data.destroy();
});
