// What `instanceOccluder` and `instanceSize` leave in `visibleInstances`. pyramids.ts has a pyramid's life in a frame.
import { expect } from 'chai';
import {
  add,
  lookAt,
  multiply,
  orthographic,
  perspective,
  prepareDepthPyramid,
  scaling,
  translation,
} from 'clipspace';
import { CONVENTIONS, plainView, random, randomInstances, randomView } from '../support/scenes.ts';
import { submit, test } from './harness.ts';
import {
  BEFORE,
  buildWall,
  cardsTouching,
  createWallCheck,
  cubes,
  depthAt,
  drawWall,
  INSTANCES,
  lists,
  placeCards,
  scatterCards,
  throughPyramids,
  WALL,
  wallView,
} from './walls.ts';

const SIZE = { width: 101, height: 67 };
const HOLES = [
  [3, 4],
  [100, 47],
];

/** Runs an image that is an array through every path, and through pyramids. */
function everyWay(context, geometry, view, image, check) {
  return Promise.all([
    context.everyPath(geometry, { ...view, instanceOccluder: image }, INSTANCES, check),
    throughPyramids(context, geometry, view, image, check),
  ]);
}

/** Builds cards at the holes of a wall and all over it, and a check that has something to say both ways. */
function buildWallScene(view, wall, Type = Float32Array) {
  const cards = [
    ...wall.holes.flatMap((hole) => cardsTouching(hole, wall.pixelRatio)),
    ...scatterCards(view),
  ];
  const check = createWallCheck(cards, wall);
  expect(Math.min(check.seen.length, check.hidden.length)).to.be.above(30);
  return { geometry: placeCards(view, cards, Type), check };
}

function expectWallHides(context, view, wall, Type = Float32Array) {
  const { geometry, check } = buildWallScene(view, wall, Type);
  return everyWay(context, geometry, view, buildWall(view, wall), check);
}

/** Makes a box of each least corner and size. */
function boxes(list, Type = Float32Array) {
  return cubes(Type.from(list.flatMap(([low, size]) => [...multiply(translation(low), scaling(size))])));
}

test('a wall hides instances in each convention, with any viewport, pixel ratio and order of rows', async (context) => {
  const offset = { x: 7.5, y: 3, width: 60, height: 40, minDepth: 0.2, maxDepth: 0.7 };
  const holes = [
    [16, 7],
    [134, 61],
  ];
  for (const convention of CONVENTIONS) {
    await Promise.all([
      expectWallHides(context, wallView(SIZE, convention), { ...SIZE, holes: HOLES }),
      expectWallHides(context, wallView(offset, convention), {
        width: 135,
        height: 86,
        holes,
        pixelRatio: 2,
        flipY: true,
        tolerance: 1e6,
      }),
    ]);
  }
  const backwards = { width: 404, height: 268, minDepth: 1, maxDepth: 0, origin: 'bottom-left' };
  await expectWallHides(context, wallView(backwards), { ...SIZE, holes: HOLES, pixelRatio: 0.25 });
});

test('a wall hides instances in a parallel view, a reversed infinite one, and far from the origin', async (context) => {
  const wall = { ...SIZE, holes: HOLES };
  const parallel = orthographic({ left: -2, right: 3, bottom: -1, top: 1, near: -4, far: 4 });
  const convention = 'webgpu-reversed';
  const infinite = perspective({ fovY: 1, aspect: 1, near: 0.01, far: Infinity, convention });
  const eye = [4e6, 3e6, -4e6];
  const onEarth = lookAt(eye, add(eye, [1, -1, -3]), [0, 1, 0]);
  await Promise.all([
    expectWallHides(context, { ...wallView(SIZE), projection: parallel }, wall),
    expectWallHides(context, { ...plainView(convention), viewport: SIZE, projection: infinite }, wall),
    expectWallHides(context, { ...wallView(SIZE), orientation: onEarth }, wall, Float64Array),
  ]);

  // Wide positions have the view measured from a centre, and f32 instances are narrowed without it.
  const away = { ...wallView(SIZE), orientation: lookAt([40, 30, -20], [41, 29, -23], [0, 1, 0]) };
  const { geometry, check } = buildWallScene(away, wall);
  const positions = { data: Float64Array.from(geometry.positions.data), format: 'float64x3' };
  await everyWay(context, { ...geometry, positions }, away, buildWall(away, wall), check);
});

test('distances hide instances, and a texel that is no distance or no number hides none', async (context) => {
  const view = wallView(SIZE);
  const reversed = wallView(SIZE, 'webgpu-reversed');
  const distances = { ...SIZE, holes: HOLES, encoding: 'distance', wall: 2 };
  const depths = { ...SIZE, holes: HOLES };
  await Promise.all([
    ...[3, 0, -1, NaN, Infinity].map((hole) => expectWallHides(context, reversed, { ...distances, hole })),
    ...[NaN, Infinity].map((hole) => expectWallHides(context, view, { ...depths, hole })),
    ...[NaN, -Infinity].map((hole) => expectWallHides(context, reversed, { ...depths, hole })),
  ]);

  // An infinitely near wall hides everything, unless the viewport has only one depth.
  const geometry = placeCards(view, [{ x: 9, y: 9, size: 9, share: BEFORE }]);
  const nearest = buildWall(view, { ...SIZE, wall: -Infinity });
  await everyWay(context, geometry, view, nearest, lists([]));
  await everyWay(context, geometry, wallView({ ...SIZE, maxDepth: 0 }), nearest, lists([0]));
});

test('one far texel in the last row or column keeps an instance, in an image of any shape', async (context) => {
  const shapes = [
    [1, 1],
    [3, 2],
    [1, 1031],
    [1031, 1],
    [33, 17],
    [129, 131],
    [515, 257],
  ];
  const frames = shapes.flatMap(([width, height]) => {
    const view = wallView({ width, height });
    const places = [
      [width - 1, height - 1],
      [width - 1, 0],
      [width >> 1, height - 1],
    ];
    // The first wall has no hole, and so hides even the cards that are far larger than it.
    return [[], ...places.map((place) => [place])].map((holes, i) => {
      const wall = { width, height, holes, flipY: i === 2 };
      const cards = [...places.flatMap((place) => cardsTouching(place)), ...scatterCards(view, 20)];
      const scene = [placeCards(view, cards), view, buildWall(view, wall), createWallCheck(cards, wall)];
      return () => (i < 2 ? everyWay : throughPyramids)(context, ...scene);
    });
  });
  await Promise.all(frames.map((run) => run()));
});

test('an image hides no instance that reaches beyond it in the viewport, and an empty one hides none', async (context) => {
  const view = wallView({ width: 200, height: 200 });
  const geometry = placeCards(view, [
    { x: 40, y: 40, size: 2 },
    { x: 99, y: 40, size: 5 },
    { x: 40, y: 99, size: 5 },
    { x: 150, y: 150, size: 2 },
  ]);
  const sizes = [
    [100, 100, [1, 2, 3]],
    [300, 100, [2, 3]],
    [301, 255, []],
    [0, 0, [0, 1, 2, 3]],
    [9, 0, [0, 1, 2, 3]],
  ];
  await Promise.all(
    sizes.map(([width, height, wanted]) =>
      everyWay(context, geometry, view, buildWall(view, { width, height }), lists(wanted)),
    ),
  );
});

test('a depth texture of any format hides instances, but not by their own depth nor past one far sample', async (context) => {
  const { device, gpuPaths } = context;
  const targets = [
    ['webgpu', { format: 'depth16unorm' }],
    ['webgpu', { format: 'depth24plus' }],
    ['webgpu-reversed', { format: 'depth24plus-stencil8' }],
    ['webgpu-reversed', { format: 'depth32float' }],
    ['webgpu', { format: 'depth16unorm', sampleCount: 4, sampleMask: 1 }],
    ['webgpu', { format: 'depth24plus-stencil8', sampleCount: 4, sampleMask: 4 }],
    ['webgpu-reversed', { format: 'depth32float', sampleCount: 4, sampleMask: 8 }],
  ];
  const wall = { ...SIZE, holes: HOLES };
  const expectHides = (view, image) => {
    const inWall = { x: 50, y: 30, size: 2, share: WALL };
    const cards = [inWall, ...HOLES.flatMap((hole) => cardsTouching(hole)), ...scatterCards(view)];
    const geometry = placeCards(view, cards);
    const check = createWallCheck(cards, wall);
    return Promise.all([
      gpuPaths(geometry, { ...view, instanceOccluder: image }, INSTANCES, check),
      throughPyramids(context, geometry, view, image, check),
    ]);
  };
  for (const [convention, target] of targets) {
    // With this range, 16 bits round the wall's depth down by nearly half a step, which is far more than f32 does.
    const view = wallView({ ...SIZE, maxDepth: 600.9 / 65535 }, convention);
    await expectHides(view, drawWall(device, view, { ...wall, ...target }));
  }

  // This texture is larger than its image, and what lies beyond that is far.
  const view = wallView(SIZE, 'webgpu-reversed');
  const usage = GPUTextureUsage.COPY_DST | GPUTextureUsage.TEXTURE_BINDING;
  const texture = device.createTexture({ size: [128, 128], format: 'r32float', usage });
  const image = buildWall(view, { ...wall, flipY: true });
  device.queue.writeTexture({ texture }, image.data, { bytesPerRow: 4 * SIZE.width }, SIZE);
  await expectHides(view, { ...image, data: texture });
});

test('a box that reaches behind the eye is infinite and never hidden, unlike one across the near plane', async (context) => {
  const geometry = boxes([
    // These two reach behind the eye, and just to its plane.
    [
      [0, 0, -3],
      [0.1, 0.1, 4],
    ],
    [
      [0, 0, -3],
      [0.1, 0.1, 3],
    ],
    // This ends 0.5 from the eye, where it is a fifth of the half width, or 20 pixels.
    [
      [0, 0, -3],
      [0.1, 0.1, 2.5],
    ],
    // This is behind the wall, and 2.5 pixels wide.
    [
      [0, 0, -5],
      [0.1, 0.1, 1],
    ],
    // This is wholly behind the eye.
    [
      [0, 0, 1],
      [0.1, 0.1, 1],
    ],
  ]);
  const ranges = [
    [
      [0, Infinity],
      [0, 1, 2, 3],
    ],
    [
      [0, 1e300],
      [2, 3],
    ],
    [[19.9, 20.1], [2]],
    [
      [1e300, Infinity],
      [0, 1],
    ],
  ];
  for (const convention of CONVENTIONS) {
    const view = plainView(convention);
    const wallAt = (share) => buildWall(view, { ...view.viewport, wall: depthAt(view, share) });
    await Promise.all([
      everyWay(context, geometry, view, wallAt(0), lists([0, 1, 2])),
      everyWay(context, geometry, view, wallAt(-1e6), lists([0, 1])),
      ...ranges.map(([instanceSize, wanted]) =>
        context.everyPath(geometry, { ...view, instanceSize }, INSTANCES, lists(wanted)),
      ),
    ]);
  }
});

test('the least size is in a range and the most is not, by the longer side in DC', async ({ everyPath }) => {
  // A unit is a pixel here, and every number on the way is exact.
  const view = {
    projection: orthographic({ left: 0, right: 256, bottom: 0, top: 128, near: 0, far: 2 }),
    viewport: { width: 256, height: 128 },
  };
  const sides = [
    [0, 0],
    [15, 15],
    [16, 1],
    [1, 16],
    [63, 2],
    [2, 64],
    [512, 1],
  ];
  const geometry = boxes(
    sides.map(([width, height]) => [
      [32, 32, -1],
      [width, height, 0.5],
    ]),
  );
  const ranges = [
    [
      [0, 16],
      [0, 1],
    ],
    [Float32Array.of(16, 64), [2, 3, 4]],
    [
      [64, Infinity],
      [5, 6],
    ],
    [[16, 16], []],
    [[500, 513], [6]],
  ];
  // The pixel ratio plays no part in a size.
  const instanceOccluder = buildWall(view, { width: 512, height: 256, pixelRatio: 2, wall: 1 });
  await Promise.all(
    ranges.map(([instanceSize, wanted]) =>
      everyPath(geometry, { ...view, instanceSize, instanceOccluder }, INSTANCES, lists(wanted)),
    ),
  );
});

test('ranges that abut share out instances that are within rounding of a bound, among unlike jobs', async ({
  device,
  engine,
  other,
}) => {
  const view = wallView(SIZE);
  const bounds = [0, 0.7, 3, 12.3, Infinity];
  const next = random(1);
  const cards = Array.from({ length: 900 }, (_, i) => ({
    x: next(0, 100),
    y: next(0, 60),
    size: bounds[1 + (i % 3)] + next(-2e-5, 2e-5),
  }));
  const { instances } = placeCards(view, cards);
  const box = { min: [0, 0, 0], max: [1, 1, 1] };
  const meshes = [
    cubes(instances),
    { positions: { data: new Uint8Array(12), format: 'unorm8x4' }, topology: 'triangle-list' },
    { positions: { data: new Float64Array(6), format: 'float64x3' } },
    cubes(instances),
  ];
  for (const which of [engine, other]) {
    const pyramid = await prepareDepthPyramid(which);
    const jobs = await Promise.all(
      meshes.map((mesh) => which.prepare({ ...mesh, instances, box }, INSTANCES)),
    );
    submit(device, (encoder) => {
      pyramid.encode(encoder, { ...view, occluder: buildWall(view, { ...SIZE, wall: 1 }) });
      jobs.forEach((job, i) => {
        const instanceOccluder = i % 2 ? pyramid : undefined;
        job.encode(encoder, { ...view, instanceOccluder, instanceSize: bounds.slice(i, i + 2) });
      });
    });
    const results = await Promise.all(jobs.map((job) => job.read()));
    const shares = results.map(({ visibleInstances }) => [...visibleInstances]);
    expect(shares.flat().sort((a, b) => a - b)).to.eql([...cards.keys()]);
    for (const share of shares) expect(share.length).to.be.above(20);
    for (const made of [pyramid, ...jobs]) made.destroy();
  }
});

test('hidden and small instances verify in any view', async (context) => {
  let dropped = 0;
  for (let seed = 0; seed < 6; seed++) {
    const view = { ...randomView(seed, 1, seed % 3), instanceSize: [40, seed % 2 ? 900 : Infinity] };
    // The smallest bindings hold the matrices of 512 instances.
    const geometry = cubes(randomInstances(1100, seed, seed % 2 ? Float64Array : Float32Array));
    const { x, y, width, height } = view.viewport;
    const size = { width: Math.ceil((x + width) / 16), height: Math.ceil((y + height) / 16) };
    const instanceOccluder = buildWall(view, { ...size, pixelRatio: 1 / 16, holes: [[size.width >> 1, 9]] });
    const { visibleInstances: all } = await context.engine.transform(geometry, view, INSTANCES);
    await context.everyPath(
      geometry,
      { ...view, instanceOccluder },
      INSTANCES,
      ({ visibleInstances }, path) => {
        if (path === 'fused') dropped += all.length - visibleInstances.length;
      },
    );
  }
  expect(dropped).to.be.above(100);
});
