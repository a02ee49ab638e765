// The spatial index changes the cost of a job, and nothing else.
import { expect } from 'chai';
import { add, lookAt, multiply, orthographic, perspective, translation } from 'clipspace';
import { randomMorph } from '../support/poses.ts';
import { camera, cloud, HD, random, randomInstances } from '../support/scenes.ts';
import { expectFailure, expectVerified, runJob, spy, submit, test, upload } from './harness.ts';

const outputs = ['visible', 'clipped', 'selected', 'picked', 'nearest'];
const FAR_AWAY = [4e6, 3e6, -4e6];

/** Small primitives in no order, on a lattice of quarters so that many vertices lie on the boundaries below. */
function scene(seed) {
  const next = random(seed);
  const [topology, corners] = [
    ['point-list', 1],
    ['line-list', 2],
    ['triangle-list', 3],
  ][seed % 3];
  const [wide, count] = [seed % 4 === 1, 36_000];
  const values = Array.from({ length: count }, () => {
    const place = [next(-40, 40), next(-40, 40), next(-5, 5)];
    return Array.from({ length: corners }, () =>
      place.map((value, k) => Math.round(4 * (value + next())) / 4 + (wide ? FAR_AWAY[k] : 0)),
    );
  }).flat(2);
  for (let i = 0; i < 16; i++)
    values[Math.floor(next(0, values.length))] = [NaN, Infinity, 1e30, -3e4][i % 4];
  const geometry = {
    positions: { data: values, format: wide ? 'float64x3' : 'float32x3' },
    topology,
    cullMode: seed > 5 ? 'back' : 'none',
  };
  if (seed % 5 === 2)
    geometry.indices = Array.from(
      { length: corners * count },
      (_, i) => corners * ((Math.floor(i / corners) * 7919) % count) + (i % corners),
    );
  if (seed % 4 === 3)
    geometry.instances = Float32Array.from([
      ...translation([0, 0, 0]),
      ...translation([1, 2, 0.25]),
      ...randomInstances(1, seed),
    ]);
  return { geometry, origin: wide ? FAR_AWAY : [0, 0, 0] };
}

function viewAt(seed, origin) {
  const next = random(seed);
  const target = add(origin, [Math.round(next(-15, 15)), Math.round(next(-15, 15)), 0]);
  const parallel = seed % 2 === 0;
  return {
    projection: parallel
      ? orthographic({ left: -2, right: 2, bottom: -1, top: 1, near: 4, far: 12 })
      : perspective({ fovY: 0.3, aspect: 1.5, near: 5, far: 12 }),
    orientation: lookAt(add(target, parallel ? [0, 0, 8] : [1, 2, 7]), target, [0, 1, 0]),
    viewport: HD,
    clipPlanes: seed % 3 ? [] : [[1, 0, 0, 1 - target[0]]],
    cursor: { x: 960, y: 540, radius: 200 },
    region: seed % 4 ? [0, 0, 1920, 0, 960, 1080] : [480, 270, 1440, 810],
  };
}

/** Runs a frame, and says whether the index had a part in it. */
async function runIndexed(device, job, view) {
  let probed = false;
  submit(device, (encoder) => {
    const pass = encoder.beginComputePass();
    const pipelines = spy(pass, 'setPipeline');
    job.encode(pass, view);
    probed = pipelines.some(([{ label }]) => label === 'clipspace findLeaves');
    pass.end();
  });
  return [await job.read(), probed];
}

test('an indexed job gives what a plain one gives, in the same order', async ({
  device,
  engine,
  other,
  cramped,
}) => {
  let [probes, found] = [0, 0];
  for (let seed = 0; seed < 9; seed++) {
    const { geometry, origin } = scene(seed);
    const which = seed === 0 ? cramped : seed === 6 || seed === 8 ? other : engine;
    const more =
      { 0: ['touched'], 2: ['touched'], 4: ['codes', 'window', 'touched'], 8: ['touched'] }[seed] ?? [];
    const options = { outputs: [...outputs, ...more], capacity: 130_000 };
    const [plain, indexed] = await Promise.all(
      [false, true].map((spatialIndex) => which.prepare(geometry, { ...options, spatialIndex })),
    );
    const everything = {
      ...viewAt(1, origin),
      orientation: lookAt(add(origin, [0, 0, 95]), origin, [0, 1, 0]),
      projection: camera().projection,
    };
    for (const view of [0, 1, 2, 3, 4, 5].map((k) => (k === 3 ? everything : viewAt(9 * seed + k, origin)))) {
      const [wanted, [got, probed]] = await Promise.all([
        runJob(device, plain, view),
        runIndexed(device, indexed, view),
      ]);
      expect(got, `seed ${seed}`).to.eql(wanted);
      probes += probed;
      found += got.visible.length > 0 && got.selected.length > 0 && got.picked !== null;
    }
    plain.destroy();
    indexed.destroy();
  }
  expect(probes).to.be.above(40);
  expect(found).to.be.above(40);
});

/** Runs frames, each of which must be right, until one takes the index. */
async function untilIndexed(device, job, geometry, view) {
  for (let frame = 0; frame < 500; frame++) {
    const [result, probed] = await runIndexed(device, job, view);
    expectVerified(geometry, view, result);
    expect(result.visible.length).to.be.above(0);
    if (probed) return;
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
  expect.fail('No frame took the index.');
}

const aside = camera({ model: translation([17, 0, 0]) });

test('many updates rebuild the index once, and every frame meanwhile is right', async ({
  device,
  engine,
}) => {
  const job = await engine.prepare(cloud(50_000), { outputs: ['visible'], spatialIndex: true });
  const fewer = cloud(40_000, 2);
  const created = spy(device, 'createBuffer');
  submit(device, (encoder) => {
    job.encode(encoder, aside);
    for (let i = 0; i < 30; i++) job.update({ positions: fewer.positions.data });
  });
  expectVerified(fewer, aside, await job.read());
  await untilIndexed(device, job, fewer, aside);
  delete device.createBuffer;
  expect(
    created.filter(([{ label, size }]) => label === 'clipspace snapshot' && size === 12 * 40_000),
  ).to.have.length(1);
  job.destroy();
});

test('the index is rebuilt from a copy that was only recorded at the update', async ({ device, engine }) => {
  const [before, after] = [1, 2].map((seed) => cloud(50_000, seed));
  const data = upload(device, before.positions.data, GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_DST);
  const job = await engine.prepare(
    { positions: { data, format: 'float32x3' } },
    { outputs: ['visible'], spatialIndex: true },
  );
  const encoder = device.createCommandEncoder();
  encoder.copyBufferToBuffer(upload(device, after.positions.data), 0, data, 0, data.size);
  job.update({ positions: { count: 50_000 } });
  job.encode(encoder, aside);
  await new Promise((resolve) => setTimeout(resolve, 300));
  device.queue.submit([encoder.finish()]);
  await untilIndexed(device, job, after, aside);
  job.destroy();
});

test('the index takes at most 8 bytes a primitive, reads a GPU buffer, and is refused with a pose', async ({
  device,
  engine,
}) => {
  const geometry = cloud(200_000);
  const onGpu = {
    positions: { data: upload(device, geometry.positions.data, GPUBufferUsage.STORAGE), format: 'float32x3' },
  };
  const view = camera({
    model: multiply(translation([11, 0, 0]), camera().model),
    cursor: { x: 1900, y: 540, radius: 30 },
  });
  const sizes = [];
  for (const spatialIndex of [false, true]) {
    const created = spy(device, 'createBuffer');
    const job = await engine.prepare(onGpu, { outputs: ['visible', 'selected', 'picked'], spatialIndex });
    delete device.createBuffer;
    sizes.push(
      created.reduce((sum, [{ size, label }]) => sum + (/snapshot|readback/.test(label) ? 0 : size), 0),
    );
    expectVerified(geometry, view, await runJob(device, job, view));
    job.destroy();
  }
  expect(sizes[1] - sizes[0]).to.be.within(4 * 200_000, 8 * 200_000);
  await expectFailure(
    () => engine.prepare(cloud(3, 1, 1, { morph: randomMorph(3, 1) }), { spatialIndex: true }),
    'invalid-argument',
    /morph/,
  );
});

test('leaves that a region holds whole are taken untested, but for invalid, cut or hidden vertices', async ({
  device,
  engine,
  other,
}) => {
  const next = random(1);
  const data = new Float32Array(600_000).map((_, i) => (i % 3 < 2 ? next(-9, 9) : next(-0.05, 0.05)));
  for (let i = 0; i < 600; i++) data[Math.floor(next(0, data.length))] = NaN;
  const geometry = {
    positions: { data, format: 'float32x3' },
    instances: Float32Array.from(translation([0.5, 0, 0])),
  };
  const view = camera({ model: undefined, orientation: lookAt([0, 0, 20], [0, 0, 0], [0, 1, 0]) });
  const [box, notched] = [
    [800, 400, 1100, 650],
    [800, 400, 1100, 400, 950, 500, 1100, 650, 800, 650],
  ];
  const occluder = { data: new Float32Array(1), width: 1, height: 1, pixelRatio: 1 / 900 };
  for (const which of [engine, other]) {
    const [plain, indexed] = await Promise.all(
      [false, true].map((spatialIndex) => which.prepare(geometry, { outputs: ['selected'], spatialIndex })),
    );
    for (const more of [
      { region: box },
      { region: notched },
      { region: box, clipPlanes: [[1, 1, 0, 0]], limits: { min: [-1, -1, 0], max: [0.1, 1, 1] } },
      { region: [850, 450, 1000, 600], occluder },
    ]) {
      const [got, probed] = await runIndexed(device, indexed, { ...view, ...more });
      const { selected } = await plain.run({ ...view, ...more });
      expect([probed, selected.length > 2000, got.selected.join() === selected.join()]).to.eql([
        true,
        true,
        true,
      ]);
    }
    plain.destroy();
    indexed.destroy();
  }
});
