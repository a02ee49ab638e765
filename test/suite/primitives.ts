import { expect } from 'chai';
import { ClipCode, createEngine, perspective, transformReference } from 'clipspace';
import opengl from '../fixtures/opengl.json';
import {
  ALL,
  at,
  camera,
  cloud,
  flat,
  IDENTITY,
  openGlView,
  plainView,
  random,
  randomInstances,
  randomView,
  xyz,
  xyzw,
} from '../support/scenes.ts';
import {
  download,
  expectClose,
  expectFailure,
  expectVerified,
  newDevice,
  runJob,
  test,
  upload,
} from './harness.ts';

const TOPOLOGIES = ['point-list', 'line-list', 'line-strip', 'triangle-list', 'triangle-strip'];
const outputs = ['visible', 'clipped'];

/** The pieces of one primitive, each a list of window positions. */
const piecesOf = ({ source, window }, primitive, corners) =>
  [...source.keys()]
    .filter((piece) => source[piece] === primitive)
    .map((piece) => Array.from({ length: corners }, (_, k) => at(window, piece * corners + k).slice(0, 3)));

function areaAndCentroid(triangles) {
  const areas = triangles.map(
    ([a, b, c]) => ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / 2,
  );
  const area = areas.reduce((a, b) => a + b, 0);
  return {
    area,
    centroid: [0, 1, 2].map((k) =>
      triangles.reduce((sum, [a, b, c], i) => sum + (areas[i] * (a[k] + b[k] + c[k])) / 3 / area, 0),
    ),
  };
}

/** Mesa works in f32: a hundredth of a pixel, and 1e-5 of depth. */
function expectAt(got, wanted) {
  expectClose(got.slice(0, 2), wanted.slice(0, 2), 0.01);
  expect(got[2]).to.be.closeTo(wanted[2], 1e-5);
}

test("Mesa's points land where it puts them", async ({ everyPath }) => {
  for (const scene of opengl.scenes) {
    await everyPath(
      xyzw(scene.positions),
      openGlView(scene),
      { outputs: ['window', 'codes'] },
      ({ window, codes }) =>
        scene.points.forEach((wanted, i) => {
          expect(codes[i] === 0).to.equal(wanted !== null);
          if (wanted) expectAt(at(window, i), wanted);
        }),
    );
    await everyPath(xyzw(scene.positions), openGlView(scene), { outputs }, ({ visible, clipped }) => {
      expect([...visible]).to.eql([...scene.points.keys()].filter((i) => scene.points[i]));
      visible.forEach((point, i) => expectAt(at(clipped.window, i), scene.points[point]));
    });
  }
});

test("Mesa's lines are cut where it cuts them", async ({ everyPath }) => {
  for (const scene of opengl.scenes) {
    await everyPath(
      xyzw(scene.positions, { topology: 'line-list' }),
      openGlView(scene),
      { outputs },
      ({ clipped }) =>
        scene.lines.forEach((wanted, i) => {
          const pieces = piecesOf(clipped, i, 2);
          expect(pieces.length).to.equal(wanted ? 1 : 0);
          wanted?.forEach((end, k) => expectAt(pieces[0][k], end));
        }),
    );
  }
});

test("Mesa's triangles keep the same signed area and centroid", async ({ everyPath }) => {
  for (const scene of opengl.scenes) {
    await everyPath(
      xyzw(scene.positions, { topology: 'triangle-list' }),
      openGlView(scene),
      { outputs },
      ({ clipped }) =>
        scene.triangles.forEach((pieces, i) => {
          const [got, wanted] = [piecesOf(clipped, i, 3), pieces].map(areaAndCentroid);
          expect(got.area).to.be.closeTo(wanted.area, 0.05 + 2e-5 * Math.abs(wanted.area));
          if (Math.abs(wanted.area) > 100) expectClose(got.centroid, wanted.centroid, 0.02);
        }),
    );
  }
});

test('a line through the eye plane is cut at the near plane, with either direction of depth', async ({
  everyPath,
}) => {
  for (const [convention, z] of [
    ['webgpu', 0],
    ['webgpu-reversed', 1],
  ]) {
    await everyPath(
      xyz([0, 0, -3, 1, 0, 1], { topology: 'line-list' }),
      plainView(convention),
      { outputs },
      ({ clipped }) => {
        expect(clipped.count).to.equal(1);
        expectClose(at(clipped.clip, 1), [0.5, 0, z, 1], 1e-6);
        expectClose(clipped.weights, [1, 0, 0, 0, 0.5, 0.5, 0, 0], 1e-6);
      },
    );
  }
});

test('a ground plane with its corners at infinity fills the lower half of the view', ({ everyPath }) => {
  const ground = xyzw([0, -1, 0, 1, 1, 0, 0, 0, 0, 0, -1, 0, -1, 0, 0, 0, 0, 0, 1, 0], {
    topology: 'triangle-list',
    indices: new Uint16Array([0, 1, 2, 0, 2, 3, 0, 3, 4, 0, 4, 1]),
  });
  const projection = perspective({ fovY: Math.PI / 2, aspect: 1, near: 0.5, far: Infinity });
  return everyPath(ground, plainView('webgpu', { projection }), { outputs }, ({ clipped }) => {
    const { area, centroid } = areaAndCentroid([0, 1, 2, 3].flatMap((i) => piecesOf(clipped, i, 3)));
    expectClose([area, centroid[0], centroid[1]], [-10000, 100, 75], 0.01);
  });
});

test('triangles that share an edge share its cuts bit for bit', async ({ everyPath }) => {
  for (let seed = 0; seed < 6; seed++) {
    const quads = 1000;
    const indices = Uint32Array.from(
      { length: 6 * quads },
      (_, i) => 4 * Math.floor(i / 6) + [0, 1, 2, 1, 0, 3][i % 6],
    );
    await everyPath(
      cloud(4 * quads, seed, 8, { topology: 'triangle-list', indices }),
      randomView(seed, 1, seed),
      { outputs },
      ({ clipped }) => {
        const onEdge = Array.from({ length: 2 * quads }, () => new Set());
        for (let i = 0; i < 3 * clipped.count; i++) {
          if (clipped.weights[4 * i + 2] === 0)
            onEdge[clipped.source[Math.floor(i / 3)]].add(`${at(clipped.clip, i)} ${at(clipped.window, i)}`);
        }
        expect(onEdge.filter((set) => set.size > 0).length).to.be.above(10);
        for (let q = 0; q < quads; q++)
          expect([...onEdge[2 * q]].sort()).to.eql([...onEdge[2 * q + 1]].sort());
      },
    );
  }
});

test('a corner that a cut and an uncut triangle share has one window, though kernels round differently', async () => {
  // Every kernel gets its own form of the divide, as a compiler might give it.
  const device = await newDevice();
  const { createShaderModule, createComputePipelineAsync } = Object.getPrototypeOf(device);
  const texts = new Map();
  device.createShaderModule = (descriptor) => {
    const module = createShaderModule.call(device, descriptor);
    return (texts.set(module, descriptor.code), module);
  };
  let altered = 0;
  device.createComputePipelineAsync = ({ compute, ...rest }) => {
    const code = texts.get(compute.module).replace('1.0/clip.w', () => `${1 + ++altered * 2 ** -22}/clip.w`);
    const module = createShaderModule.call(device, { code });
    return createComputePipelineAsync.call(device, { ...rest, compute: { ...compute, module } });
  };
  const geometry = xyz([0, 0, -3, 1, 0.3, -3.3, 0, 1, -3, 0, -9, -3], {
    topology: 'triangle-list',
    indices: new Uint16Array([0, 1, 2, 1, 0, 3]),
  });
  const { clipped } = await (await createEngine({ device })).transform(geometry, plainView(), { outputs });
  device.destroy();
  const corners = Array.from({ length: 3 * clipped.count }, (_, i) => [
    `${at(clipped.clip, i)}`,
    `${at(clipped.window, i)}`,
  ]);
  expect([altered > 1, clipped.count]).to.eql([true, 3]);
  expect([new Set(corners.map(([clip]) => clip)).size, new Set(corners.map(String)).size]).to.eql([5, 5]);
});

test('a triangle that all 14 boundaries cut keeps every corner', ({ everyPath }) => {
  // The plane x + y + z = 0 meets the cube in a hexagon. Planes then trim 6 corners, and 2 of the new ones.
  const ring = (angle, r) =>
    [0, 1, 2].map((k) => r * Math.sqrt(2 / 3) * Math.cos(angle + (2 * Math.PI * k) / 3));
  const trim = (angle, r) => [...ring(angle, -1), r];
  const clipPlanes = [
    ...[0, 1, 2, 3, 4, 5].map((k) => trim(Math.PI / 6 + (k * Math.PI) / 3, 1.23)),
    trim(Math.PI / 12, 1.25),
    trim(-Math.PI / 12, 1.25),
  ];
  const geometry = xyz(
    [0, 1, 2].flatMap((k) => ring((2 * Math.PI * k) / 3, 9)),
    { topology: 'triangle-list' },
  );
  return everyPath(geometry, flat({ convention: 'opengl', clipPlanes }), { outputs }, ({ clipped }) =>
    expect(clipped.count).to.equal(12),
  );
});

test('a primitive that only touches the volume, or passes beside its corner, is visible but has no piece', ({
  everyPath,
}) =>
  everyPath(
    xyz([1, 0, 0.5, 2, 1, 0.5, 2, -1, 0.5, 0.5, 3, 0.5, 3, 0.5, 0.5, 3, 3, 0.5], {
      topology: 'triangle-list',
    }),
    flat(),
    { outputs },
    ({ visible, clipped }) => expect([[...visible], clipped.count]).to.eql([[0, 1], 0]),
  ));

test('a triangle that touches one face along an edge has no piece, whatever else cuts it', ({ everyPath }) =>
  everyPath(
    xyz([1, 0, 0.5, 2, 0, 0.5, 1, 2, 0.5, -1, -3, -1, -1, 3, 2, -4, 0, 0.5], { topology: 'triangle-list' }),
    flat(),
    { outputs },
    ({ clipped }) => expect(clipped.count).to.equal(0),
  ));

test('a corner at (0, 0, 0, 0) gives no piece', ({ everyPath }) =>
  everyPath(
    xyzw([0, 0, 0, 0, 0.5, 0, 0.5, 1, 0, 0.5, 0.5, 1], { topology: 'triangle-list' }),
    flat(),
    { outputs },
    ({ clipped }) => expect(clipped.count).to.equal(0),
  ));

test('three 16-bit indices are one triangle', ({ everyPath }) =>
  everyPath(
    xyz([0, 0, 0, 1, 0, 0, 0, 1, 0], { topology: 'triangle-list', indices: new Uint16Array([0, 1, 2]) }),
    flat(),
    { outputs },
    ({ visible, clipped }) => expect([[...visible], clipped.count]).to.eql([[0], 1]),
  ));

test('a strip alternates its corners, and a restart takes no number', async ({
  device,
  engine,
  other,
  everyPath,
}) => {
  const points = Array.from({ length: 8 }, (_, i) => [i / 8, i % 2, 0]).flat();
  for (const [Type, format] of [
    [Uint16Array, 'uint16'],
    [Uint32Array, 'uint32'],
  ]) {
    const indices = Type.from([-1, 0, 1, 2, 3, 4, -1, 7, -1, -1, 4, 5, 6, 7, -1]);
    const wanted = [0, 1, 2, 2, 1, 3, 2, 3, 4, 4, 5, 6, 6, 5, 7];
    await everyPath(
      xyz(points, { topology: 'triangle-strip', indices }),
      flat(),
      { outputs },
      ({ visible, clipped }) => {
        expect([...visible]).to.eql([0, 1, 2, 3, 4]);
        expect(wanted.map((_, i) => 8 * clipped.clip[4 * i])).to.eql(wanted);
      },
    );
    for (const which of [engine, other]) {
      const onGpu = { data: upload(device, indices), format, count: indices.length };
      const job = await which.prepare(xyz(points, { topology: 'triangle-strip', indices: onGpu }), {
        outputs: ['visible'],
      });
      await runJob(device, job, flat());
      expect([...(await download(device, job.buffers.visible.indirect))]).to.eql([15, 1, 0, 0, 0]);
      expect([...(await download(device, job.buffers.visible.indices)).subarray(0, 15)]).to.eql(wanted);
      job.destroy();
    }
  }
});

for (const [t, topology] of TOPOLOGIES.entries()) {
  test(`a ${topology} verifies with and without indices, instances and planes`, async ({
    device,
    everyPath,
    gpuPaths,
  }) => {
    for (const [k, Type] of [undefined, Uint16Array, Uint32Array].entries()) {
      for (const [count, instances] of [
        [1501],
        [37, randomInstances(45, t)],
        [1100, randomInstances(2, t)],
      ]) {
        const seed = 9 * t + 3 * k + (count % 7);
        const next = random(seed);
        const restarts = topology.endsWith('strip') ? 0.15 : 0;
        const indices = Type?.from({ length: count + 6 }, () =>
          next(0, 1) < restarts ? -1 : Math.floor(next(0, count)),
        );
        const geometry = cloud(count, seed, 5, { topology, indices, instances });
        geometry.positions.data[4] = NaN;
        const view = randomView(seed, 1, instances ? 0 : 4 * k);
        await everyPath(geometry, view, { outputs: ALL, capacity: 30000 });
        if (!indices) continue;
        const padded = Type.from([9, 9, 9, ...indices]);
        const onGpu = {
          data: upload(device, padded),
          format: `uint${8 * Type.BYTES_PER_ELEMENT}`,
          count: indices.length,
          offset: 3 * Type.BYTES_PER_ELEMENT,
        };
        await gpuPaths({ ...geometry, indices: onGpu }, view, { outputs, capacity: 30000 }, (result) =>
          expectVerified(geometry, view, result),
        );
      }
    }
  });
}

test('clipping verifies over 24 orders of magnitude, for small triangles and vast ones', async ({
  everyPath,
}) => {
  for (let seed = 0; seed < 25; seed++) {
    const size = 10 ** (seed - 12);
    const geometry = cloud(300, seed, size * [3, 30, 3000][(seed % 4) % 3], {
      topology: seed % 5 === 4 ? 'line-list' : 'triangle-list',
    });
    await everyPath(geometry, randomView(seed, size, seed % 9), { outputs });
  }
});

test('visible is exactly the points with code 0, in order, on every run', async ({
  device,
  engine,
  other,
}) => {
  for (const which of [engine, other]) {
    const job = await which.prepare(cloud(300_001), { outputs: ['codes', 'visible'] });
    for (const view of [
      camera(),
      camera({ limits: { min: [-0.1, -0.1, 0], max: [0.1, 0.1, 1] } }),
      camera(),
    ]) {
      const { codes, visible } = await runJob(device, job, view);
      expect(visible.join()).to.equal([...codes.keys()].filter((i) => codes[i] === 0).join());
      expect(visible.length).to.be.within(1000, 299_000);
    }
    job.destroy();
  }
});

test('bounds is the box of the inside vertices, and starts afresh with each view', async ({
  device,
  engine,
  everyPath,
}) => {
  const geometry = xyz([-0.5, 0.5, 0.25, 0.5, 0, 0.75, 2, 0, 0.5, NaN, 0, 0]);
  const view = flat({ viewport: { x: -1, y: 0, width: 2, height: 2 } });
  const wanted = { min: [-0.5, 0.5, 0.25], max: [0.5, 1, 0.75] };
  await everyPath(geometry, view, { outputs: ['bounds'] }, ({ bounds }) => expect(bounds).to.eql(wanted));
  const job = await engine.prepare(geometry, { outputs: ['bounds'] });
  await runJob(device, job, flat());
  expect((await runJob(device, job, view)).bounds).to.eql(wanted);
  expect((await runJob(device, job, flat({ clipPlanes: [[0, 0, 0, -1]] }))).bounds).to.equal(null);
  job.destroy();
});

test('an index past the end in a GPUBuffer drops its primitive alone', ({ device, gpuPaths }) => {
  const indices = {
    data: upload(device, new Uint32Array([0, 1, 2, 0, 1, 3, 0xffffffff, 1, 2, 2, 1, 0])),
    format: 'uint32',
    count: 12,
  };
  const instances = new Float32Array([...IDENTITY, ...IDENTITY]);
  return gpuPaths(
    xyz([0, 0, 0, 1, 0, 0, 0, 1, 0], { topology: 'triangle-list', indices, instances }),
    flat(),
    { outputs },
    ({ visible, clipped }) =>
      expect([[...visible], [...clipped.source]]).to.eql([
        [0, 3, 4, 7],
        [0, 3, 4, 7],
      ]),
  );
});

test('a primitive with an invalid vertex is dropped, and its neighbours are not', ({ everyPath }) =>
  everyPath(
    xyz([0, 0, 0, 1, 0, 0, NaN, 0, 0, 0, 1, 0, 1, 1, 0], { topology: 'line-strip' }),
    flat(),
    { outputs: ALL },
    ({ codes, visible, clipped }) =>
      expect([codes[2], [...visible], [...clipped.source]]).to.eql([ClipCode.INVALID, [0, 3], [0, 3]]),
  ));

test('a job that overflows says how much it needs, and transform returns everything', async ({
  device,
  engine,
}) => {
  // Each triangle covers the whole square, and becomes two.
  const geometry = xyz(Array.from({ length: 9000 }, () => [-9, -9, 0.5, 9, -9, 0.5, 0, 9, 0.5]).flat(), {
    topology: 'triangle-list',
  });
  const { count } = transformReference(geometry, flat(), { outputs: ['clipped'] }).clipped;
  expect(count).to.be.at.least(18000);
  const source = upload(device, new Uint32Array(110).fill(7));
  const job = await engine.prepare(geometry, {
    outputs: ['clipped'],
    capacity: 101,
    buffers: { clipped: { source } },
  });
  const error = await expectFailure(
    () => runJob(device, job, flat()),
    'capacity-exceeded',
    new RegExp(`at least ${count}`),
  );
  expect(error.needed).to.equal(count);
  expect([...(await download(device, job.buffers.clipped.indirect))]).to.eql([303, 1, 0, 0, count]);
  expect([...(await download(device, source)).subarray(101)]).to.eql(Array(9).fill(7));
  job.destroy();
  const result = await engine.transform(geometry, flat(), { outputs: ['clipped'] });
  expect(result.clipped.count).to.equal(count);
  expectVerified(geometry, flat(), result);
});

test('one job takes views with clip planes and without, in any order', async ({ device, engine }) => {
  const geometry = cloud(900, 3, 5, { topology: 'triangle-list' });
  const job = await engine.prepare(geometry, { outputs: ALL });
  for (const planes of [0, 8, 1, 0])
    expectVerified(geometry, randomView(3, 1, planes), await runJob(device, job, randomView(3, 1, planes)));
  job.destroy();
});
