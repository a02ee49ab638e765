// `instanceSize` and `instanceOccluder` on the CPU paths, against answers that were worked by hand.
import { describe, expect, test } from 'vitest';
import { composite, lookAt, orthographic, perspective } from 'clipspace';
import { prepareCpu, transformCpu, transformReference, verify } from 'clipspace';
import { DepthTree } from '../src/cpu/depth-tree.ts';
import { OUTPUTS } from '../src/geometry/outputs.ts';
import { range } from './oracle/algebra.ts';
import { createRandom } from './oracle/random.ts';
import { toWindow } from './oracle/view.ts';
import { CONVENTION_NAMES, createCardScene } from './support/cards.ts';
import { expectError } from './support/checks.ts';

const outputs = ['visibleInstances'];
const EARTH = [4_100_000.3, -3_200_000.7, 3_700_000.1];

/** Returns the list, once every CPU path has given the same one and `verify` has passed it. */
async function listed(geometry, view) {
  const result = transformReference(geometry, view, { outputs });
  expect(transformCpu(geometry, view, { outputs })).toEqual(result);
  for (const spatialIndex of [false, true]) {
    const job = await prepareCpu(geometry, { outputs: [...outputs, 'visible'], spatialIndex });
    expect(job.run(view).visibleInstances).toEqual(result.visibleInstances);
    job.destroy();
  }
  expect(verify(geometry, view, result).mismatches).toEqual([]);
  return [...result.visibleInstances];
}

describe.each(CONVENTION_NAMES)('in %s', (convention) => {
  const { view, card, place, wall } = createCardScene(convention);
  const sized = (geometry, instanceSize) => listed(geometry, { ...view, instanceSize });
  const behind = (geometry, instanceOccluder) => listed(geometry, { ...view, instanceOccluder });

  test('a size is the longer side, in or out of view, and the least is in the range but the most is not', async () => {
    // The sizes are 8, 16, 16, 32 and 32. The last card is mostly out of view.
    const rectangles = [
      [10, 10, 18, 14],
      [10, 10, 26, 14],
      [70, 70, 74, 86],
      [40, 40, 72, 72],
      [-30, 0, 2, 4],
    ];
    const geometry = place(...rectangles.map((rectangle) => card(rectangle)));
    expect(await sized(geometry, [0, 16])).toEqual([0]);
    expect(await sized(geometry, [16, 32])).toEqual([1, 2]);
    expect(await sized(geometry, Float32Array.of(32, Infinity))).toEqual([3, 4]);
    expect(await sized(geometry, [16, 16])).toEqual([]);
  });

  test('a size is exact even where the corners are not', async () => {
    // At a distance of 3, these run from 64 k / 3 pixels to 64 more.
    const geometry = place(
      ...[-4, -2, -1, 1, 2].map((k) => [3, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, k, 0, -3, 1]),
    );
    expect(await sized(geometry, [64, 65])).toEqual([0, 1, 2, 3, 4]);
    expect(await sized(geometry, [64 + 2 ** -46, 65])).toEqual([]);
  });

  test("a box's size and depth come from whichever corners are extreme", async () => {
    // Its back covers 8 to 16 pixels from the middle, and its front, at half the distance, 16 to 32.
    const geometry = place(card([72, 64, 80, 65], 4, 2));
    expect(await sized(geometry, [24, 25])).toEqual([0]);
    expect(await behind(geometry, wall({ distance: 2.01 }))).toEqual([0]);
    expect(await behind(geometry, wall({ distance: 1.99 }))).toEqual([]);
  });

  test('a box with a corner at or behind the eye has an infinite size, and is never hidden', async () => {
    const geometry = place(card([60, 60, 68, 68], 4, 4), card([60, 60, 68, 68], 4, 5));
    expect(await sized(geometry, [0, 1e300])).toEqual([]);
    expect(await sized(geometry, [1e300, Infinity])).toEqual([0, 1]);
    expect(await behind(geometry, wall({ distance: 1e-6 }))).toEqual([0, 1]);
  });

  test.each(['window', 'distance'])('a wall of %s depths hides only what is behind it', async (encoding) => {
    const geometry = place(...[1.5, 2, 2.001, 8].map((distance) => card([40, 40, 50, 50], distance)));
    expect(await behind(geometry, wall({ encoding }))).toEqual([0, 1]);
    expect(await behind(geometry, wall({ encoding, tolerance: 1000 }))).toEqual([0, 1]);
  });

  test.each([
    // Each hole is at (41, 23) of DC, and each image is as large as its viewport needs, or larger.
    ['a plain image', {}, { holes: [[41, 23]] }],
    ['an odd size', {}, { width: 131, height: 129, holes: [[41, 23]] }],
    ['flipY', {}, { height: 133, flipY: true, holes: [[41, 109]] }],
    ['a pixel ratio of 2', {}, { pixelRatio: 2, holes: [[82, 46]] }],
    ['a pixel ratio of a half', {}, { pixelRatio: 0.5, holes: [[20, 11]] }],
    ['an offset viewport', { corner: [17, 5] }, { holes: [[41, 23]] }],
    ['f64 instances on the Earth', { eye: EARTH }, { holes: [[41, 23]] }],
    ['a texel of NaN', {}, { holes: [[41, 23, NaN]] }],
    ['a distance of 0', {}, { encoding: 'distance', holes: [[41, 23, 0]] }],
    ['a distance below 0', {}, { encoding: 'distance', holes: [[41, 23, -3]] }],
  ])('a hole of one texel shows just the cards that cover it, with %s', async (_, options, image) => {
    const scene = createCardScene(convention, options);
    const rectangles = [
      [30, 12, 42, 24],
      [41, 23, 120, 120],
      [30, 12, 38, 24],
      [30, 12, 42, 20],
      [44, 23, 100, 80],
      [41, 26, 100, 80],
    ];
    const geometry = scene.place(...rectangles.map((rectangle) => scene.card(rectangle)));
    expect(await listed(geometry, { ...scene.view, instanceOccluder: scene.wall(image) })).toEqual([0, 1]);
  });

  test('a card may run off the viewport and be hidden, but not off an image that is smaller', async () => {
    const geometry = place(card([120, 40, 140, 50]), card([90, 40, 102, 50]), card([-5, 40, 10, 50]));
    expect(await behind(geometry, wall())).toEqual([]);
    expect(await behind(geometry, wall({ width: 101 }))).toEqual([0, 1]);
    expect(await behind(geometry, wall({ width: 0 }))).toEqual([0, 1, 2]);
  });

  test('a flat card is not hidden by the depth that an f32 shader gives it', async () => {
    const { fround } = Math;
    const random = createRandom(1);
    for (let i = 0; i < 40; i++) {
      const eyeZ = random.between(-300, 300);
      const z = fround(eyeZ - random.between(1, 90));
      const camera = {
        ...view,
        projection: perspective({ fovY: 1, aspect: 1, near: 0.3, far: 100, convention }),
        orientation: lookAt([0, 0, eyeZ], [0, 0, eyeZ - 1], [0, 1, 0]),
      };
      const m = Float32Array.from(composite(camera));
      const clip = range(4).map((row) => fround(fround(m[8 + row] * z) + m[12 + row]));
      const image = { ...wall(), data: new Float32Array(128 * 128).fill(toWindow(camera, clip)[2]) };
      const geometry = place([0.1, 0, 0, 0, 0, 0.1, 0, 0, 0, 0, 0, 0, 0, 0, z, 1]);
      const result = transformCpu(geometry, { ...camera, instanceOccluder: image }, { outputs });
      expect([...result.visibleInstances]).toEqual([0]);
    }
  });
});

const { view, card, place, wall } = createCardScene();
const geometry = place(card([40, 40, 50, 50]));

test('distances do not hide a box whose w in VRC is not above 0', async () => {
  // Negating both matrices leaves the composite as it was, and makes every w in VRC -1.
  const negate = (matrix) => Array.from(matrix, (entry) => -entry);
  const negated = { ...view, projection: negate(view.projection), orientation: negate(view.orientation) };
  expect(await listed(geometry, { ...negated, instanceOccluder: wall({ encoding: 'distance' }) })).toEqual([
    0,
  ]);
  expect(await listed(geometry, { ...negated, instanceOccluder: wall() })).toEqual([]);
});

test('the two fields narrow no other output, and `occluder` does not narrow the instances', async () => {
  const full = { ...view, region: [0, 0, 128, 128], cursor: { x: 40, y: 40 } };
  const others = {
    outputs: OUTPUTS.filter((output) => output !== 'visibleInstances' && output !== 'normals'),
  };
  const wanted = transformCpu(geometry, full, others);
  expect([...wanted.selected]).toEqual([0, 1]);
  expect(transformCpu(geometry, { ...full, instanceOccluder: wall(), instanceSize: [0, 1] }, others)).toEqual(
    wanted,
  );
  expect(await listed(geometry, { ...view, occluder: wall() })).toEqual([0]);
});

test('a job reads the image afresh on each run', async () => {
  const job = await prepareCpu(geometry, { outputs });
  const instanceOccluder = wall();
  expect([...job.run({ ...view, instanceOccluder }).visibleInstances]).toEqual([]);
  instanceOccluder.data[45 * 128 + 45] = 1;
  expect([...job.run({ ...view, instanceOccluder }).visibleInstances]).toEqual([0]);
});

describe('bad input', () => {
  const texture = {
    createView() {},
    format: 'depth32float',
    dimension: '2d',
    usage: 4,
    width: 128,
    height: 128,
  };
  const parallel = orthographic({ left: -1, right: 1, bottom: -1, top: 1, near: 1, far: 9 });

  test.each([
    [{ instanceSize: [1] }, /view.instanceSize is .*\[least, most\]/],
    [{ instanceSize: [-1, 4] }, /view.instanceSize\[0\] is -1/],
    [{ instanceSize: [Infinity, Infinity] }, /view.instanceSize\[0\] is Infinity/],
    [{ instanceSize: [5, 4] }, /view.instanceSize\[1\] is 4.* at least/],
    [{ instanceSize: [0, NaN] }, /view.instanceSize\[1\] is NaN/],
    [{ instanceOccluder: null }, /view.instanceOccluder is null/],
    [{ instanceOccluder: { ...wall(), width: 3 } }, /view.instanceOccluder.data .*Float32Array\(384\)/],
    [
      { instanceOccluder: { ...wall(), data: texture } },
      /view.instanceOccluder.data is a GPUTexture.*Float32Array/,
    ],
    [
      { instanceOccluder: { encode() {}, destroy() {} } },
      /view.instanceOccluder is a depth pyramid.*Float32Array/,
    ],
    [{ instanceOccluder: wall({ encoding: 'distance' }), projection: parallel }, /encoding .*parallel/],
  ])('is refused before anything is written, and only if it would be read: %#', async (fields, message) => {
    const bad = { ...view, ...fields };
    const into = { codes: Uint32Array.of(7, 7) };
    const options = { outputs: ['codes', ...outputs], into };
    const job = await prepareCpu(geometry, { outputs: options.outputs });
    expectError(() => transformCpu(geometry, bad, options), 'invalid-argument', message);
    expectError(() => transformReference(geometry, bad, options), 'invalid-argument', message);
    expectError(() => job.run(bad, options), 'invalid-argument', message);
    expectError(() => verify(geometry, bad, { visibleInstances: [] }), 'invalid-argument', message);
    expect([...into.codes]).toEqual([7, 7]);

    expect(verify(geometry, bad, job.run(bad, { outputs: ['codes'] })).ok).toBe(true);
  });
});

test('the depth tree finds one far texel from just the rectangles that cover it, in an image of any size', () => {
  const wrong = [];
  const spans = (side) =>
    range(side).flatMap((low) => range(side - low).map((more) => [low, low + more + 1]));
  for (const [width, height] of [
    [1, 1],
    [1, 6],
    [9, 2],
    [5, 7],
  ]) {
    for (const far of range(width * height)) {
      const data = new Float32Array(width * height).with(far, 1);
      const tree = new DepthTree({ data, width, height, depthSign: 1 });
      const [x, y] = [far % width, Math.floor(far / width)];
      for (const [x0, x1] of spans(width)) {
        for (const [y0, y1] of spans(height)) {
          const covers = x0 <= x && x < x1 && y0 <= y && y < y1;
          if (tree.isAllNearer([x0, y0, x1, y1], 1) === covers) wrong.push({ width, far, x0, y0, x1, y1 });
          // Coarse cells may find more, but never less.
          if (covers && tree.isAllNearer([x0, y0, x1, y1], 1, 2)) wrong.push({ width, far, x0, y0, x1, y1 });
        }
      }
    }
  }
  expect(wrong).toEqual([]);
});
