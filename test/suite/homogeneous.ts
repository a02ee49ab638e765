// A position's xyzw means the same point when it is multiplied by any positive number, and a scene means the
// same wherever it is put.
import { expect } from 'chai';
import {
  add,
  lookAt,
  orthographic,
  perspective,
  prepareCpu,
  transformCpu,
  transformReference,
  translation,
} from 'clipspace';
import { cloud, IDENTITY, random, randomInstances, randomView, xyz, xyzw } from '../support/scenes.ts';
import { expectClose, test } from './harness.ts';

const SQUARE_VIEW = {
  projection: perspective({ fovY: Math.PI / 2, aspect: 1, near: 0.1, far: Infinity }),
  viewport: { width: 100, height: 100 },
  cursor: { x: 50, y: 50 },
};
const VERTEX_QUESTIONS = { outputs: ['selected', 'nearest'] };

/** An image of distances that shows a wall across the whole view. */
const wallAt = (distance) => ({
  data: new Float32Array(100 * 100).fill(distance),
  width: 100,
  height: 100,
  encoding: 'distance',
  tolerance: 1,
});

const withLastRow = (row) => IDENTITY.map((entry, i) => (i % 4 === 3 ? row[i >> 2] : entry));

/** Asks about a geometry whose first vertex is at the cursor, and whose others are where that one is. */
async function expectSeen({ everyPath, engine }, geometry, view, isSeen) {
  const check = ({ selected, nearest }) => {
    expect(selected[0]).to.equal(isSeen ? 0 : undefined);
    expect(nearest?.vertex).to.equal(isSeen ? 0 : undefined);
  };
  await everyPath(geometry, view, VERTEX_QUESTIONS, check);
  const job = await engine.prepare(geometry, { ...VERTEX_QUESTIONS, spatialIndex: true });
  try {
    check(await job.run(view));
  } finally {
    job.destroy();
  }
}

test("an image of distances is compared with a point's own distance, whatever gives it its w", async (context) => {
  // Each of these is 4 from the eye.
  const cases = [
    [xyzw([0, 0, -2, 0.5])],
    [xyzw([0, 0, -8, 2])],
    [xyz([0, 0, -8], { instances: new Float32Array(withLastRow([0, 0, 0, 2])) })],
    [xyz([0, 0, -2], { instances: new Float32Array(withLastRow([0, 0, 0.25, 1])) })],
    [xyz([0, 0, -2]), { model: withLastRow([0, 0, 0, 0.5]) }],
    [xyz([0, 0, -8]), { orientation: withLastRow([0, 0, -0.125, 1]) }],
    [xyz([0, 0, -1]), { model: translation([0, 0, -7]), orientation: withLastRow([0, 0, -0.125, 1]) }],
    [
      { positions: { data: [1000, 0, -8], format: 'float64x3' } },
      { model: translation([-1000, 0, 0]), orientation: withLastRow([0.5, 0, -0.125, 1]) },
    ],
  ];
  for (const [geometry, matrices] of cases) {
    await expectSeen(context, geometry, { ...SQUARE_VIEW, ...matrices, occluder: wallAt(3) }, false);
    await expectSeen(context, geometry, { ...SQUARE_VIEW, ...matrices, occluder: wallAt(5) }, true);
  }
});

test('a point at infinity is behind every distance, and is seen where nothing was drawn', async (context) => {
  // The far plane is at infinity, so the volume is stretched to hold what is there and beyond.
  const projection = SQUARE_VIEW.projection.map((entry, i) => (i === 10 ? -0.5 : entry));
  for (const w of [0, -1]) {
    const star = xyzw([0, 0, -1, w]);
    await expectSeen(context, star, { ...SQUARE_VIEW, projection, occluder: wallAt(1e30) }, false);
    await expectSeen(context, star, { ...SQUARE_VIEW, projection, occluder: wallAt(0) }, true);
  }
});

const FAR_PLACE = [500000, 4000000, 0];
const TOPOLOGIES = ['point-list', 'line-list', 'triangle-list'];
const PLAN = orthographic({ left: -8, right: 8, bottom: -8, top: 8, near: 0.1, far: 100 });

/** Two different primitives with one, two or three corners, in the plane z = 0. The lines lie along one line. */
const OVERLAPPING = [
  [[[0, 0, 0]], [[0, 0, 0]]],
  [
    [
      [-3, -1.5, 0],
      [2, 1, 0],
    ],
    [
      [-1.25, -0.625, 0],
      [40, 20, 0],
    ],
  ],
  [
    [
      [-3.1, -2.3, 0],
      [4.7, -1.9, 0],
      [0.3, 3.7, 0],
    ],
    [
      [-20.3, -30.1, 0],
      [30.9, 0.7, 0],
      [-10.7, 20.9, 0],
    ],
  ],
];

/** Each of these takes primitives round the origin, and gives a geometry and a `model` that put them at FAR_PLACE. */
const PLACINGS = {
  positions: (primitives) => ({
    positions: { data: primitives.flat().flatMap((point) => add(FAR_PLACE, point)), format: 'float64x3' },
  }),
  model: (primitives) => ({
    positions: { data: primitives.flat(2), format: 'float64x3' },
    model: translation(FAR_PLACE),
  }),
  'an instance': (primitives) => ({
    positions: { data: primitives.flat(2), format: 'float64x3' },
    instances: translation(FAR_PLACE),
  }),
  // The first instance's second primitive, and the second's first, are out of sight.
  'two instances': ([first, second]) => ({
    positions: {
      data: [...first.flat(), ...second.flatMap((point) => add(point, [777, 0, 0]))],
      format: 'float64x3',
    },
    instances: Float64Array.of(...translation(FAR_PLACE), ...translation(add(FAR_PLACE, [-777, 0, 0]))),
  }),
};

/** Views of FAR_PLACE from above, in perspective and in parallel by turns. Some are at a grazing angle. */
function movingViews(count, model) {
  const next = random(31);
  return Array.from({ length: count }, (_, i) => {
    const eye = add(FAR_PLACE, [next(-5, 5), next(-5, -1), i % 3 ? next(1, 5) : 0.05]);
    const projection = i % 2 ? PLAN : SQUARE_VIEW.projection;
    const cursor = { x: 50 + next(-0.02, 0.02), y: 50 + next(-0.02, 0.02) };
    return { ...SQUARE_VIEW, projection, cursor, model, orientation: lookAt(eye, FAR_PLACE, [0, 0, 1]) };
  });
}

/** Checks each view on the CPU's paths, which are quick enough for many. */
async function onCpuPaths(geometry, views, options, check) {
  const job = await prepareCpu(geometry, { ...options, spatialIndex: true });
  for (const view of views) {
    check(transformReference(geometry, view, options));
    check(transformCpu(geometry, view, options));
    check(job.run(view));
  }
}

test('far from the origin, a tie goes to the lower number from wherever it is seen', async ({
  everyPath,
}) => {
  for (const [placing, place] of Object.entries(PLACINGS)) {
    for (const [i, pair] of OVERLAPPING.entries()) {
      const { model, ...placed } = place(pair);
      const geometry = { ...placed, topology: TOPOLOGIES[i] };
      const options = { outputs: i === 0 ? ['picked', 'nearest'] : ['picked'] };
      const check = ({ picked, nearest }) => {
        expect(picked.primitive, `${geometry.topology}, placed by ${placing}`).to.equal(0);
        if (i === 0) expect(nearest.vertex, `nearest, placed by ${placing}`).to.equal(0);
      };
      await onCpuPaths(geometry, movingViews(40, model), options, check);
      // The GPU blends a line's nearness from its ends in f32, so lines with different ends need not tie there.
      if (placing !== 'positions' || geometry.topology === 'line-list') continue;
      for (const view of movingViews(3, model)) await everyPath(geometry, view, options, check);
    }
  }
});

test('far from the origin, a hundredth of a millimetre in a metre is no tie', async () => {
  const orientation = lookAt(add(FAR_PLACE, [0, -0.6, 0.8]), FAR_PLACE, [0, 0, 1]);
  const towardsEye = [0, -0.6e-5, 0.8e-5];
  for (const place of Object.values(PLACINGS)) {
    for (const [i, [first, second]] of OVERLAPPING.entries()) {
      const { model, ...placed } = place([first, second.map((point) => add(point, towardsEye))]);
      const views = [PLAN, SQUARE_VIEW.projection].map((projection) => ({
        ...SQUARE_VIEW,
        projection,
        orientation,
        model,
      }));
      const wanted = placed.instances?.length === 32 ? 3 : 1;
      await onCpuPaths(
        { ...placed, topology: TOPOLOGIES[i] },
        views,
        { outputs: ['picked', 'nearest'] },
        ({ picked, nearest }) => {
          expect(picked.primitive).to.equal(wanted);
          if (i === 0) expect(nearest.vertex).to.equal(wanted);
        },
      );
    }
  }
});

/** An image of random blocks, which hides some of a scene. */
function blockyImage(seed, { viewport }, encoding) {
  const next = random(seed);
  const range = encoding === 'distance' ? [1, 8] : [viewport.minDepth, viewport.maxDepth];
  const data = Float32Array.from({ length: 16 * 16 }, () => next(...range));
  return { data, width: 16, height: 16, pixelRatio: 1 / 256, tolerance: 0, encoding };
}

/** Checks that two results are the same, but for what follows each vertex's own w. */
function expectSamePoints(got, wanted) {
  for (const output of ['codes', 'visible', 'selected', 'touched', 'visibleInstances', 'nearest']) {
    expect(got[output], output).to.deep.equal(wanted[output]);
  }
  const withoutW = (window) => window.filter((_, i) => i % 4 < 3);
  expect(withoutW(got.window), 'window').to.deep.equal(withoutW(wanted.window));

  // A cut is rounded differently when its edge's ends are scaled differently.
  expect(!got.bounds, 'bounds').to.equal(!wanted.bounds);
  if (wanted.bounds) {
    expectClose(got.bounds.min, Array.from(wanted.bounds.min), 0.1);
    expectClose(got.bounds.max, Array.from(wanted.bounds.max), 0.1);
  }
  expect(got.picked?.primitive, 'picked').to.equal(wanted.picked?.primitive);
  if (wanted.picked) {
    expectClose(got.picked.point, wanted.picked.point, 1e-4);
    expectClose(got.picked.window, wanted.picked.window, 1e-3);
  }
}

test("multiplying each vertex's xyzw by its own power of two changes no answer", async ({ everyPath }) => {
  const outputs = [
    'codes',
    'window',
    'visible',
    'bounds',
    'selected',
    'nearest',
    'touched',
    'visibleInstances',
    'picked',
  ];
  for (let seed = 0; seed < 9; seed++) {
    const next = random(seed);
    const { data } = cloud(90, seed, 3).positions;
    const points = Array.from({ length: 90 }, (_, i) => [...data.subarray(3 * i, 3 * i + 3), 1]);
    const scaled = points.flatMap((point) => {
      const factor = 2 ** Math.round(next(-12, 12));
      return point.map((value) => factor * value);
    });
    const topology = TOPOLOGIES[Math.floor(seed / 3)];
    const more = { topology, instances: randomInstances(3, seed), cullMode: seed === 8 ? 'back' : 'none' };

    const view = randomView(seed, 1, 2 * (seed % 2));
    const { x, y, width, height } = view.viewport;
    view.cursor = { x: x + width / 2, y: y + height / 2, radius: 300 };
    view.region = [x, y, x + width, y + height / 3, x + width / 3, y + height];
    // The first of each three views is in perspective, and the second is parallel.
    view.occluder = blockyImage(seed, view, seed % 3 === 0 ? 'distance' : 'window');

    const wanted = {};
    await everyPath(xyzw(points.flat(), more), view, { outputs }, (result, path) => {
      wanted[path] = structuredClone(result);
    });
    await everyPath(xyzw(scaled, more), view, { outputs }, (result, path) =>
      expectSamePoints(result, wanted[path]),
    );
  }
});
