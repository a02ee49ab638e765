// A position's xyzw means the same point when it is multiplied by any positive number.
import { expect } from 'chai';
import { perspective, translation } from 'clipspace';
import { IDENTITY, xyz, xyzw } from '../support/scenes.ts';
import { test } from './harness.ts';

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
