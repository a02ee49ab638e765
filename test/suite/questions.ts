// `nearest`, `touched` and `picked.point`, long lassos, and `job.run`.
import { expect } from 'chai';
import { add, lookAt, orthographic, transformCpu, transformReference, translation } from 'clipspace';
import { randomSkin } from '../support/poses.ts';
import {
  camera,
  cloud,
  CONVENTIONS,
  deepView,
  flat,
  ground,
  groundView,
  plainView,
  random,
  randomInstances,
  randomView,
  xyz,
} from '../support/scenes.ts';
import {
  download,
  expectClose,
  expectFailure,
  expectVerified,
  runJob,
  spy,
  test,
  upload,
} from './harness.ts';

const [snapping, touching] = [{ outputs: ['nearest'] }, { outputs: ['touched'] }];

/** MC is DC, and the eye looks down -z from 0 to 10. */
const page = (more) => ({
  projection: orthographic({ left: 0, right: 800, bottom: 600, top: 0, near: 0, far: 10 }),
  viewport: { width: 800, height: 600 },
  ...more,
});

test('the nearest vertex is the closest on the screen, then the nearest the eye, then the lowest', async ({
  everyPath,
}) => {
  const cursor = { x: 400, y: 300, radius: 10 };
  for (const [points, wanted] of [
    [[409, 300, -1, 400, 300, -5], 1],
    [[405, 300, -5, 395, 300, -2, 405, 300, -2], 1],
    [[400, 300, 1, 400, 310, -1], 1],
    [[400, 310.01, -1, 408, 308, -1, NaN, 300, -1], undefined],
    [[], undefined],
  ])
    await everyPath(xyz(points), page({ cursor }), snapping, ({ nearest }) => {
      expect(nearest?.vertex).to.equal(wanted);
      if (nearest) expectClose(nearest.window, [points[3], points[4], -points[5] / 10], 1e-3);
    });
  await everyPath(xyz([400, 300, -1]), page(), snapping, ({ nearest }) => expect(nearest).to.equal(null));
  // Three on one line of sight, whatever f32 makes of their places.
  const inLine = xyz(
    [7, 3, 5].flatMap((distance) => [0.25 * distance, 0.125 * distance, -distance]),
    { topology: 'triangle-list' },
  );
  for (const convention of CONVENTIONS)
    await everyPath(
      inLine,
      plainView(convention, { cursor: { x: 123.4, y: 50, radius: 30 } }),
      snapping,
      ({ nearest }) => expect(nearest.vertex).to.equal(1),
    );
});

test('the nearest of a dense plot is the one that a search of every point finds, across chunks', async ({
  everyPath,
}) => {
  const next = random(3);
  const data = Float32Array.from({ length: 60_000 }, (_, i) => [next(390, 410), next(290, 310), -1][i % 3]);
  for (let k = 0; k < 4; k++) {
    const cursor = { x: next(385, 415), y: next(290, 310), radius: k ? 10 : 1e9 };
    const distances = Array.from({ length: 20_000 }, (_, i) =>
      Math.hypot(data[3 * i] - cursor.x, data[3 * i + 1] - cursor.y),
    );
    await everyPath(xyz(data), page({ cursor }), snapping, ({ nearest }) =>
      expect(nearest.vertex).to.equal(distances.indexOf(Math.min(...distances))),
    );
  }
});

test('an occluder has a pixel ratio, a direction of rows and an encoding, and nearest heeds it', async ({
  everyPath,
}) => {
  // A wall 4 away fills the top left quarter. The vertices are behind it, in front of it, below it and beside it.
  const geometry = xyz([-3, 3, -6, -1, 1.1, -2, -3, -3, -6, 3, 3, -6]);
  for (const convention of ['webgpu', 'webgpu-reversed']) {
    const view = plainView(convention, { cursor: { x: 50, y: 25 } });
    const [wall, far] = [4, 10].map((distance) => transformReference(xyz([0, 0, -distance]), view).window[2]);
    for (const [pixelRatio, flipY, encoding, empty] of [
      [2, false, 'window', far],
      [0.5, true, 'window', far],
      [1.5, true, 'distance', 0],
      [1, false, 'distance', NaN],
      [1, false, 'distance', -1],
    ]) {
      const [width, height] = [200 * pixelRatio, 100 * pixelRatio];
      const data = Float32Array.from({ length: width * height }, (_, i) =>
        i % width < width / 2 && i < (width * height) / 2 !== flipY
          ? encoding === 'window'
            ? wall
            : 4
          : empty,
      );
      const occluder = { data, width, height, pixelRatio, flipY, encoding };
      await everyPath(
        geometry,
        { ...view, occluder },
        { outputs: ['selected', 'nearest'] },
        ({ selected, nearest }) => expect([[...selected], nearest.vertex]).to.eql([[1, 2, 3], 1]),
      );
    }
  }
  const occluder = { data: new Float32Array(1), width: 1, height: 1 };
  for (const [field, value] of [
    ['pixelRatio', 0],
    ['pixelRatio', '2'],
    ['flipY', 1],
    ['encoding', 'log'],
    ['encoding', 'distance'],
  ])
    await expectFailure(
      () => transformCpu(geometry, page({ occluder: { ...occluder, [field]: value } }), snapping),
      'invalid-argument',
      new RegExp(`view.occluder.${field}`),
    );
});

test('a region touches what it lies in, what passes through it, and nothing in its notch', async ({
  everyPath,
}) => {
  const shapes = (topology, ...corners) =>
    xyz(
      corners.flat().flatMap((value, i) => (i % 2 ? [value, -1] : value)),
      { topology },
    );
  const triangles = shapes(
    'triangle-list',
    [0, 0, 790, 0, 0, 590],
    [-900, -900, 4000, 0, 0, 4000],
    [140, 110, 160, 110, 150, 170],
    [50, 190, 250, 190, 50, 190.5],
    [190, 50, 300, 50, 300, 160],
    [105, 105, 110, 105, 105, 110],
  );
  const lines = shapes(
    'line-list',
    [50, 150, 250, 150],
    [150, -50, 150, 170],
    [190, 50, 300, 160],
    [-99, 190, 999, 190],
  );
  const points = shapes('point-list', [150, 150], [110, 150], [250, 150], [-5, 150]);
  const box = [200, 200, 100, 100];
  const cup = [100, 100, 120, 100, 120, 180, 180, 180, 180, 100, 200, 100, 200, 200, 100, 200];
  for (const [geometry, region, wanted] of [
    [triangles, box, [0, 1, 2, 3, 5]],
    [triangles, cup, [0, 1, 3, 5]],
    [triangles, [700, 500, 710, 510], [1]],
    [triangles, [900, 0, 950, 50], []],
    [triangles, [0, 0, 100, 100, 300, 300], []],
    [triangles, undefined, [0, 1, 2, 3, 4, 5]],
    [lines, box, [0, 1, 3]],
    [lines, cup, [0, 3]],
    [points, cup, [1]],
    [points, undefined, [0, 1, 2]],
  ])
    await everyPath(geometry, page({ region }), touching, ({ touched }) =>
      expect([...touched], String(region)).to.eql(wanted),
    );
});

test('a floor through the eye plane is touched below the horizon only, and by the side that is seen', async ({
  everyPath,
}) => {
  for (const size of [100, 1e9])
    for (const [region, cullMode, wanted] of [
      [[1700, 900, 1710, 910], 'back', [1]],
      [[1700, 900, 1710, 910], 'front', []],
      [[900, 100, 1000, 100, 950, 530], 'back', []],
      [[0, 560, 1920, 560, 960, 1080], 'none', [1]],
    ])
      await everyPath(ground(size, { cullMode }), groundView({ region }), touching, ({ touched }) =>
        expect([...touched]).to.eql(wanted),
      );
});

test('nearest and touched verify on any geometry', async ({ everyPath }) => {
  let found = 0;
  for (let seed = 0; seed < 6; seed++) {
    const [next, count] = [random(seed), 1200];
    const geometry = cloud(count, seed, 5, {
      topology: ['triangle-list', 'line-list'][seed % 2],
      instances: seed === 2 ? randomInstances(2, seed, Float64Array) : undefined,
      skin: seed === 5 ? randomSkin(count, seed) : undefined,
      cullMode: seed % 2 ? 'none' : 'back',
    });
    const view = randomView(seed, 1, seed % 3);
    const { x, y, width, height } = view.viewport;
    view.cursor = { x: x + 0.7 * width, y: y + 0.45 * height, radius: 300 };
    view.region = Array.from(
      { length: 2 * [2, 5, 70][seed % 3] },
      (_, i) => next(0.4, 0.6) * (i % 2 ? height : width),
    );
    await everyPath(geometry, view, { outputs: ['nearest', 'touched'] }, ({ nearest, touched }, path) => {
      if (path === 'fused') found += nearest !== null && touched.length > 0 && touched.length < count / 3;
    });
  }
  expect(found).to.be.above(3);
});

test('a lasso of 65,536 points selects and touches what its circle holds', async ({ everyPath }) => {
  const region = Float32Array.from({ length: 2 ** 17 }, (_, i) =>
    i % 2
      ? 300 + 200 * Math.sin((Math.PI * (i - 1)) / 2 ** 16)
      : 400 + 200 * Math.cos((Math.PI * i) / 2 ** 16),
  );
  // Spokes that start a hundredth of a pixel inside the circle, or outside it, and lead away.
  const spokes = Array.from({ length: 500 }, (_, i) =>
    [260, i % 3 ? 200.01 : 199.99].flatMap((radius) => [
      400 + radius * Math.cos(i),
      300 + radius * Math.sin(i),
      -1,
    ]),
  );
  const inside = [...spokes.keys()].filter((i) => i % 3 === 0);
  const geometry = xyz(spokes.flat(), { topology: 'line-list' });
  await everyPath(geometry, page({ region }), { outputs: ['selected', 'touched'] }, ({ selected, touched }) =>
    expect([[...selected], [...touched]]).to.eql([inside.map((i) => 2 * i + 1), inside]),
  );
});

test('a lasso that crowds one spot is counted in full, or refused where the adapter could not', async ({
  engine,
}) => {
  const next = random(1);
  const jitter = Array.from({ length: 9000 }, () => next(100, 101));
  const view = page({ region: [...jitter, 700, 100, 700, 500] });
  const geometry = xyz(Array.from({ length: 3000 }, (_, i) => (i % 3 < 2 ? next(100, 101) : -1)));
  const result = await engine.transform(geometry, view, { outputs: ['selected'] }).catch((error) => error);
  if (result instanceof Error)
    expect(`${result.code} ${result.message}`).to.match(/^limit-exceeded view.region/);
  else expectVerified(geometry, view, result);
});

test("a pick's point keeps its digits far from the near plane, on the Earth, and on a line", async ({
  everyPath,
}) => {
  const picking = { outputs: ['picked'] };
  const wall = [-900, -900, -1900, 900, -900, -1900, 0, 900, -1900];
  // A tenth of the way to the top of the screen.
  const [cursor, rise] = [{ x: 960, y: 486 }, 0.1 * Math.tan(0.5)];
  await everyPath(xyz(wall, { topology: 'triangle-list' }), deepView({ cursor }), picking, ({ picked }) =>
    expectClose(picked.point, [0, 1900 * rise, -1900], 1e-3),
  );
  await everyPath(ground(1e9), groundView({ cursor: { x: 960, y: 594 } }), picking, ({ picked }) =>
    expectClose(picked.point, [0, 0, -2 / rise], 1e-4),
  );
  const eye = [4e6, 3e6, -4e6];
  const view = deepView({ cursor, orientation: lookAt(eye, add(eye, [0, 0, -1]), [0, 1, 0]) });
  for (const [topology, data, wanted] of [
    ['line-list', [0, -9, -2, 0, 9, -2], [0, 2 * rise, -2]],
    ['point-list', [0, 0.11, -2], [0, 0.11, -2]],
  ])
    await everyPath(xyz(data, { topology, instances: translation(eye) }), view, picking, ({ picked }) =>
      expectClose(picked.point, add(eye, wanted), 1e-5),
    );
});

test('a run computes and reads only what it is asked for, and runs may overlap', async ({
  device,
  engine,
}) => {
  const geometry = cloud(30_000, 1, 6, { topology: 'triangle-list' });
  const picked = upload(device, new Uint8Array(48));
  const outputs = ['window', 'codes', 'visible', 'selected', 'picked', 'nearest', 'touched'];
  const job = await engine.prepare(geometry, { outputs, spatialIndex: true, buffers: { picked } });
  const viewAt = (i) =>
    camera({
      cursor: { x: 900 + 9 * i, y: 500, radius: 50 },
      region: [900, 400, 950 + 20 * i, 450, 930, 600],
    });
  const all = await job.run(viewAt(0));
  expect(Object.keys(all)).to.have.members(outputs);
  expect([...(await download(device, job.buffers.touched.indirect))]).to.eql([
    3 * all.touched.length,
    1,
    0,
    0,
    0,
  ]);
  expect([...(await download(device, job.buffers.touched.indices)).subarray(0, 3)]).to.eql(
    [0, 1, 2].map((k) => 3 * all.touched[0] + k),
  );

  const created = spy(device, 'createBuffer');
  const hovers = await Promise.all(
    [1, 2, 3].map((i) => job.run({ ...viewAt(i), model: undefined }, { outputs: ['nearest'] })),
  );
  delete device.createBuffer;
  hovers.forEach((result, i) => expectVerified(geometry, { ...viewAt(i + 1), model: undefined }, result));
  expect(hovers.map(Object.keys)).to.eql(Array(3).fill(['nearest']));
  expect(created.filter(([{ usage, size }]) => usage & GPUBufferUsage.MAP_READ && size > 48)).to.eql([]);
  expect(await job.read()).to.eql({ ...all, nearest: hovers[2].nearest });

  const each = await Promise.all(outputs.map((output, i) => job.run(viewAt(i), { outputs: [output] })));
  for (const [i, output] of outputs.entries())
    expect(each[i]).to.eql({ [output]: (await runJob(device, job, viewAt(i)))[output] });
  const before = await download(device, job.buffers.window);
  await job.run(flat(), { outputs: ['visible'] });
  expect(await download(device, job.buffers.window)).to.eql(before);

  expect((await job.run(viewAt(0), { outputs: ['codes'], into: all })).codes).to.equal(all.codes);
  await expectFailure(
    () => job.run(viewAt(0), { outputs: ['bounds'] }),
    'invalid-argument',
    /outputs\[0\].*prepared/,
  );
  await expectFailure(() => job.run({ ...viewAt(0), cursor: {} }), 'invalid-argument', /view.cursor.x/);
  job.destroy();
  picked.destroy();
  await expectFailure(() => job.run(viewAt(0)), 'destroyed');
});
