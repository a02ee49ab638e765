// Which of several primitives at the cursor is picked.
import { expect } from 'chai';
import {
  add,
  composite,
  lookAt,
  orthographic,
  perspective,
  transformReference,
  translation,
  viewMapping,
} from 'clipspace';
import { latticeScene } from '../support/lattice.ts';
import {
  camera,
  CONVENTIONS,
  deepView,
  flat,
  ground,
  groundView,
  HD,
  random,
  xyz,
} from '../support/scenes.ts';
import { expectClose, test } from './harness.ts';

const picking = { outputs: ['picked'] };
const TOPOLOGIES = ['point-list', 'line-list', 'triangle-list'];

/** Primitives across the line of sight, at these distances down -z from a place. */
function layers(corners, distances, place = [0, 0, 0], format = 'float32x3') {
  const shape = [
    [[0, 0]],
    [
      [-1, 0],
      [1, 0],
    ],
    [
      [-1, -1],
      [1, -1],
      [0, 1],
    ],
  ][corners - 1];
  const data = distances.flatMap((distance) => shape.flatMap(([x, y]) => add(place, [x, y, -distance])));
  return { positions: { data, format }, topology: TOPOLOGIES[corners - 1] };
}

const expectPicked = (everyPath, geometry, view, wanted) =>
  everyPath(geometry, view, picking, ({ picked }) => expect(picked?.primitive ?? null).to.equal(wanted));

test('of two that differ by a hundred-thousandth of their distance the nearer is picked, in any projection', async ({
  everyPath,
}) => {
  for (const [i, convention] of CONVENTIONS.entries()) {
    const lens = { fovY: 1, aspect: 16 / 9, near: 0.01, convention };
    const projections = [
      perspective({ ...lens, far: 2000 }),
      perspective({ ...lens, far: Infinity }),
      orthographic({ left: -4, right: 4, bottom: -2, top: 2, near: -1e6, far: 1e6, convention }),
    ];
    for (const [k, projection] of projections.entries()) {
      const geometry = layers(1 + ((i + k) % 3), [1000.02, 1000.01, 1000, 1000, 1000.01]);
      await expectPicked(everyPath, geometry, deepView({ projection, convention }), 2);
    }
  }
  const orientation = translation([0.01, 0, -7]);
  const rounded = Float32Array.from(composite({ ...deepView(), orientation }));
  await expectPicked(everyPath, layers(3, [500.005, 500]), deepView({ projection: rounded }), 1);
});

test('a lens so long that distances are all alike still tells its depths apart', ({ everyPath }) => {
  const window = { left: -4, right: 4, bottom: -4, top: 4 };
  const volume = { window, referencePoint: [0, 0, 1e7], viewPlane: 0, frontPlane: 0, backPlane: -10 };
  const projection = viewMapping({ projection: 'perspective', ...volume });
  return expectPicked(everyPath, layers(1, [5.001, 5]), deepView({ projection, convention: 'phigs' }), 1);
});

test('picks are ranked across chunks and bindings, on the Earth, and whatever w a point is given', async ({
  everyPath,
}) => {
  const distances = Array.from({ length: 3000 }, (_, i) => 1000 + 0.01 * Math.abs(i - 2345));
  for (const corners of [1, 3]) await expectPicked(everyPath, layers(corners, distances), deepView(), 2345);
  const place = [4e6, 3e6, 4e6];
  const onEarth = deepView({ orientation: lookAt(place, add(place, [0, 0, -1]), [0, 1, 0]) });
  for (const corners of [1, 2, 3])
    await expectPicked(everyPath, layers(corners, [5.00005, 5], place, 'float64x3'), onEarth, 1);
  await expectPicked(
    everyPath,
    { positions: { data: [0, 0, -6, 1, 0, 0, -50, 10], format: 'float32x4' } },
    deepView(),
    1,
  );
});

test('of triangles in one plane the lowest number is picked, however the plane lies', async ({
  everyPath,
}) => {
  const next = random(1);
  const corners = () =>
    [0, 2, 4].map((angle) =>
      [Math.cos(angle + next(0, 0.5)), Math.sin(angle)].map(
        (value) => Math.round(next(40, 200) * value) / 64,
      ),
    );
  for (const [slope, view] of [
    [0, flat({ cursor: { x: 1.1, y: 0.9 } })],
    [0.5, camera({ cursor: { x: 970, y: 535 } })],
  ]) {
    const triangles = Array.from({ length: 40 }, () => corners().map(([x, y]) => [x, y, slope * x + 0.25]));
    await expectPicked(everyPath, xyz(triangles.flat(2), { topology: 'triangle-list' }), view, 0);
  }
});

test('a triangle with no area is never picked', async ({ everyPath }) => {
  const next = random(1);
  for (let i = 0; i < 12; i++) {
    const [middle, step] = [0, 1].map(() => [0, 1, 2].map(() => Math.round(next(-64, 64)) / 32));
    const geometry = xyz(
      [-1, 0, 1].flatMap((k) => middle.map((value, axis) => value + k * step[axis])),
      { topology: 'triangle-list' },
    );
    const [x, y] = transformReference(geometry, camera())
      .window.subarray(4)
      .map(i % 2 ? Math.fround : Number);
    await expectPicked(everyPath, geometry, camera({ cursor: { x, y } }), null);
  }
});

test('a floor and a line of any size are picked at their true depth', async ({ everyPath }) => {
  // That row looks down at a slope of 1 in 4, so it meets the floor 8 away.
  const y = 540 * (1 + 0.25 / Math.tan(0.5));
  for (const size of [5e6, 1e12, 1e30]) {
    const line = (ends) => xyz(ends, { topology: 'line-list' });
    for (const [geometry, x] of [
      [ground(size, { cullMode: 'back' }), 1200],
      [line([-size, 0, -8, size, 0, -8]), 1200],
      [line([0, 0, size, 0, 0, -size]), 960],
    ])
      await everyPath(geometry, groundView({ cursor: { x, y } }), picking, ({ picked }) =>
        expectClose(
          [(picked.window[0] - x) / 1e4, picked.window[2]],
          [0, (1000 / 999.9) * (1 - 0.1 / 8)],
          2e-6,
        ),
      );
  }
});

test('only what the boundaries leave is picked, and the boundaries themselves are inside', async ({
  everyPath,
}) => {
  const screen = (z) => xyz([-3, -1, z, 3, -1, z, 0, 9, z], { topology: 'triangle-list' });
  const line = (ends) => xyz(ends, { topology: 'line-list' });
  const cursorAt = (x, y, more) => flat({ viewport: HD, cursor: { x, y }, ...more });
  for (const [geometry, view, wanted] of [
    [screen(0), cursorAt(0, 0), 0],
    [screen(1), cursorAt(1920, 1080), 0],
    [screen(1), cursorAt(-0.01, 500), null],
    [screen(1.001), cursorAt(900, 500), null],
    [screen(0.5), cursorAt(959, 500, { clipPlanes: [[1, 0, 0, 0]] }), null],
    [screen(0.5), cursorAt(961, 500, { clipPlanes: [[1, 0, 0, 0]] }), 0],
    [line([-2, -2, 0, 2, 2, 0]), cursorAt(1922, -2), 0],
    [line([-1, -2, 0, -1, 2, 1]), cursorAt(3, 500), 0],
    [line([-3, 0, 0, -1, 0, 0]), cursorAt(0, 540), null],
    [line([-2, 0.001, 0, 0, 2.001, 0]), cursorAt(0, 0), null],
    [line([-1, 0, 0, 1, 0, 0]), cursorAt(955, 540, { clipPlanes: [[1, 0, 0, 0]] }), null],
    [line([-1, 0, 0, 1, 0, 0]), cursorAt(957, 540, { clipPlanes: [[1, 0, 0, 0]] }), 0],
  ])
    await expectPicked(everyPath, geometry, view, wanted);
});

test('a triangle or a line that only touches the volume is not picked there', async ({ everyPath }) => {
  const triangles = xyz([0, -1, 0.5, 0, 1, 0.5, -1, 0, 0.5, 0, -1, 0.5, 0, 1, 0.5, 1, 0, 0.5], {
    topology: 'triangle-list',
  });
  await everyPath(
    triangles,
    flat({ cursor: { x: 1, y: 1 }, clipPlanes: [[1, 0, 0, 0]] }),
    picking,
    ({ picked }) => expect(picked.primitive).to.equal(1),
  );
  const line = xyz([-0.75, 1, -1.25, -1.25, 1, 1.25], { topology: 'line-list' });
  await everyPath(line, flat({ cursor: { x: 0, y: 0 } }), picking, ({ picked }) =>
    expect(picked).to.equal(null),
  );
});

test('a line seen end on is hit at its nearer end, however far it is from the cursor or the origin', async ({
  everyPath,
}) => {
  const plan = orthographic({ left: -9.6, right: 9.6, bottom: -5.4, top: 5.4, near: 0.5, far: 10 });
  const next = random(1);
  for (let i = 0; i < 12; i++) {
    const isPlan = i % 3 === 0;
    const place = isPlan ? [500000.123, 4000000.456, 0] : [0, 0, 0];
    const ends = [7, 3].flatMap((depth) =>
      add(place, isPlan ? [0.1, 0.2, -depth] : [depth / 16, depth / 32, -depth]),
    );
    const geometry = { positions: { data: ends, format: 'float64x3' }, topology: 'line-list' };
    const view = deepView({
      ...(isPlan && { projection: plan }),
      orientation: lookAt(place, add(place, [0, 0, -1]), [next(), 1, 0]),
      cursor: { x: next(800, 1100), y: next(400, 700), radius: 500 },
    });
    await everyPath(geometry, view, picking, ({ picked }) => expectClose(picked.weights, [0, 1, 0], 0));
  }
});

test('lines that meet, tie and pass behind the eye are picked alike on every path', async ({ everyPath }) => {
  for (let seed = 0; seed < 24; seed++) {
    const { geometry, view } = latticeScene(seed, 2, seed >= 12);
    await everyPath(geometry, view, picking, () => {});
  }
});
