// Lassos that go back over themselves.
import { expect } from 'chai';
import { orthographic, verify } from 'clipspace';
import { xyz } from '../support/scenes.ts';
import { runJob, test } from './harness.ts';

/** MC is DC, and the eye looks down -z from 0 to 10. */
const page = (region) => ({
  projection: orthographic({ left: 0, right: 800, bottom: 600, top: 0, near: 0, far: 10 }),
  viewport: { width: 800, height: 600 },
  region,
});

/** Triangle 0 covers the page. The others are small, and are round (150, 150), (300, 150) and (450, 150). */
const CORNERS = [
  ...[-900, -900, -1, 4000, 0, -1, 0, 4000, -1],
  ...[150, 300, 450].flatMap((x) => [x - 5, 145, -1, x + 5, 145, -1, x, 155, -1]),
];
const TRIANGLES = xyz(CORNERS, { topology: 'triangle-list' });

const LEFT_SQUARE = [200, 150, 200, 200, 100, 200, 100, 100, 200, 100, 200, 150];
const RIGHT_SQUARE = [400, 150, 400, 100, 500, 100, 500, 200, 400, 200, 400, 150];
const LOOP = [150.1, 150.2, 300.3, 149.9, 450.7, 400.1];

/** Each lasso is listed with the triangles that it touches, and one more that only its retraced stretches meet. */
const RETRACED = [
  ['out and back', [50, 50, 51, 50, 51, 51, 51, 50], [], 0],
  ['back by other steps', [150, 150, 450, 250, 450, 300, 450, 250, 225, 175, 151.5, 150.5], [], 1],
  [
    'back by other steps along an axis',
    [0.1, 150.1, 450.3, 150.1, 450.3, 9, 450.3, 150.1, 77.7, 150.1],
    [],
    2,
  ],
  ['a loop drawn twice', [...LOOP, ...LOOP], [], 1],
  ['a whisker', [...LEFT_SQUARE, 450, 150, 320, 150], [0, 1], 2],
  ['a bridge', [...LEFT_SQUARE, ...RIGHT_SQUARE], [0, 1, 3], 2],
  ['a side that overshoots', [100, 150, 460, 150, 200, 150, 200, 200, 100, 200], [0, 1], 3],
];

test('a stretch that a lasso covers twice touches nothing', async ({ everyPath, engine, device }) => {
  const indexed = await engine.prepare(TRIANGLES, { outputs: ['touched'], spatialIndex: true });
  for (const [name, region, wanted, missed] of RETRACED) {
    const view = page(region);
    const check = ({ touched }) => expect([...touched], name).to.eql(wanted);
    await everyPath(TRIANGLES, view, { outputs: ['touched'] }, check);
    check(await runJob(device, indexed, view));

    const touched = Uint32Array.of(...wanted, missed).sort();
    expect(verify(TRIANGLES, view, { touched }).ok, name).to.equal(false);
  }
  indexed.destroy();
});

test('a lasso keeps its area beside a bridge, and when it is drawn three times', async ({ everyPath }) => {
  for (const [region, vertices, triangles] of [
    [
      [...LEFT_SQUARE, ...RIGHT_SQUARE],
      [3, 4, 5, 9, 10, 11],
      [0, 1, 3],
    ],
    [
      [...LEFT_SQUARE, ...LEFT_SQUARE, ...LEFT_SQUARE],
      [3, 4, 5],
      [0, 1],
    ],
  ]) {
    await everyPath(
      TRIANGLES,
      page(region),
      { outputs: ['selected', 'touched'] },
      ({ selected, touched }) => {
        expect([...selected]).to.eql(vertices);
        expect([...touched]).to.eql(triangles);
      },
    );
  }
});
