// Skin weights that do not add up to 1 act as if they did.
import { expect } from 'chai';
import {
  add,
  ClipCode,
  lookAt,
  perspective,
  rotation,
  scaling,
  transformCpu,
  transformReference,
  translation,
  verify,
} from 'clipspace';
import { randomMorph, randomSkin } from '../support/poses.ts';
import { ALL, at, camera, cloud, flat, HD, IDENTITY, random, xyz } from '../support/scenes.ts';
import { expectClose, test } from './harness.ts';

const POSITION_FORMATS = ['float32x3', 'float64x3'];

/** Builds a skin in which each row of weights is a vertex's, and a weight's place in its row is its joint. */
function buildSkin(rows, matrices, type = 'float32') {
  return {
    joints: { data: rows.flatMap(() => [0, 1, 2, 3]), format: 'uint8x4' },
    weights: { data: rows.flatMap((row) => [0, 1, 2, 3].map((k) => row[k] ?? 0)), format: `${type}x4` },
    matrices: Float32Array.from(matrices.flatMap((matrix) => [...matrix])),
  };
}

/** Builds a point at (1, 0, 0) for each row of weights. The first two joints put it at (1, 0, 8) and (0, 1, 0). */
function buildPoints(rows, format, type = 'float32') {
  const data = rows.flatMap(() => [1, 0, 0]);
  const joints = [translation([0, 0, 8]), rotation([0, 0, 1], Math.PI / 2), scaling([2, 2, 2]), IDENTITY];
  return { positions: { data, format }, normals: xyz(data).positions, skin: buildSkin(rows, joints, type) };
}

/** Multiplies the weights of each vertex by a factor of its own. */
function withScaledWeights(geometry, factorAt) {
  const { skin } = geometry;
  const data = skin.weights.data.map((weight, i) => weight * factorAt(Math.floor(i / 4)));
  return { ...geometry, skin: { ...skin, weights: { ...skin.weights, data } } };
}

test('a skin whose weights do not add up leaves a pick at the centroid with a third of each corner', async ({
  everyPath,
}) => {
  const view = {
    projection: perspective({ fovY: Math.PI / 2, aspect: 1, near: 1, far: 9 }),
    viewport: { width: 100, height: 100 },
    cursor: { x: 50, y: 50 },
  };
  const skin = buildSkin([[1], [1], [0.5]], [IDENTITY]);
  for (const format of POSITION_FORMATS) {
    const positions = { data: [-1, -1, -4, 2, -1, -4, -1, 2, -4], format };
    const geometry = { positions, topology: 'triangle-list', skin };
    await everyPath(geometry, view, { outputs: ['picked', 'window'] }, ({ picked, window }) => {
      expectClose(picked.weights, [1 / 3, 1 / 3, 1 / 3], 1e-5);
      expectClose([window[3], window[7], window[11]], [0.25, 0.25, 0.25], 1e-6);
    });
  }
});

test('a skin divides by the sum of its weights, whatever its size and sign', async ({ everyPath }) => {
  const rows = [1, 4, 0.5, -1, -3, 1e-20, 1e20].map((sum) => [0.75 * sum, 0.25 * sum]);
  for (const format of POSITION_FORMATS) {
    await everyPath(buildPoints(rows, format), flat(), { outputs: ['clip', 'normals'] }, (result) => {
      for (let vertex = 0; vertex < rows.length; vertex++) {
        expectClose(at(result.clip, vertex), [0.75, 0.25, 6, 1], 4e-6);
        expectClose(at(result.normals, vertex), [3 / Math.sqrt(10), 1 / Math.sqrt(10), 0, 0], 1e-6);
      }
    });
  }
});

test("a skin's unorm8 weights that sum to 254 are shares of 254", ({ everyPath }) => {
  const geometry = buildPoints([[127, 127]], 'float32x3', 'unorm8');
  return everyPath(geometry, flat(), { outputs: ['clip'] }, ({ clip }) =>
    expectClose(clip, [0.5, 0.5, 4, 1], 2e-6),
  );
});

test('a skin with more joints than the SIMD kernel holds divides by its sum too', () => {
  const geometry = buildPoints([[3, 1]], 'float32x3');
  const matrices = new Float32Array(16 * 20_000);
  matrices.set(geometry.skin.matrices);
  geometry.skin.matrices = matrices;
  expectClose(transformCpu(geometry, flat(), { outputs: ['clip'] }).clip, [0.75, 0.25, 6, 1], 1e-6);
});

test('a skin does not divide by a sum of 0', async ({ everyPath }) => {
  for (const format of POSITION_FORMATS) {
    const geometry = buildPoints([[0], [1, -1]], format);
    await everyPath(geometry, flat(), { outputs: ['clip', 'normals'] }, ({ clip, normals }) => {
      expectClose(clip, [0, 0, 0, 0, 1, -1, 8, 0], 1e-6);
      expectClose(normals, [0, 0, 0, 0, Math.SQRT1_2, -Math.SQRT1_2, 0, 0], 1e-6);
    });
  }
});

test('a skin with a weight that is not finite makes its vertex invalid', async ({ everyPath }) => {
  for (const format of POSITION_FORMATS) {
    const geometry = buildPoints([[NaN, 1], [Infinity], [Infinity, -Infinity]], format);
    await everyPath(geometry, flat(), { outputs: ['clip', 'normals', 'codes'] }, ({ codes }) =>
      expect([...codes]).to.eql(Array(3).fill(ClipCode.INVALID)),
    );
  }
});

test('a skin with scaled weights gives every output of the unscaled one', async ({ everyPath }) => {
  const count = 300;
  const geometry = cloud(count, 1, 5, {
    topology: 'triangle-list',
    normals: cloud(count, 9).positions,
    morph: randomMorph(count, 1),
    skin: randomSkin(count, 1),
  });
  // A power of two scales a weight exactly, so the two skins are the same but for their sums.
  const scaled = withScaledWeights(geometry, (vertex) => [0.5, 4, -1, 1, -0.125][vertex % 5]);
  const view = camera({ cursor: { x: 960, y: 540 } });
  const options = { outputs: [...ALL, 'normals', 'picked'] };
  expect(transformReference(scaled, view, options)).to.eql(transformReference(geometry, view, options));
  await everyPath(scaled, view, options, (result) =>
    expect(verify(geometry, view, result).mismatches).to.eql([]),
  );
});

test('a skin whose weights do not add up keeps the digits of f64 positions on the Earth', ({ everyPath }) => {
  const place = [4e6, 3e6, 4e6];
  const view = {
    orientation: lookAt(add(place, [0, 0, 3]), place, [0, 1, 0]),
    projection: perspective({ fovY: 1, aspect: 16 / 9, near: 0.1, far: 99 }),
    viewport: HD,
  };
  // The second joint has a third of the weight, so it moves the point by 1.
  const geometry = {
    positions: { data: add(place, [-1.001, 0.001, 0]), format: 'float64x3' },
    skin: buildSkin([[0.6, 0.3]], [IDENTITY, translation([3, 0, 0])]),
  };
  const step = (540 * 0.001) / 3 / Math.tan(0.5);
  return everyPath(geometry, view, { outputs: ['window'] }, ({ window }) => {
    expectClose(window.subarray(0, 2), [960 - step, 540 - step], 0.005);
    expectClose([window[3]], [1 / 3], 1e-6);
    expect(verify(geometry, view, { window: window.with(0, window[0] + 0.05) }).ok).to.equal(false);
  });
});

test('a skin verifies where its weights cancel, or are at the ends of the range of f32', async ({
  everyPath,
}) => {
  const next = random(1);
  const rows = [[1e-40], [1e-37, 1e-39], [3e38], [3e38, 3e38], [5e37, 1e37], [1, 1e-9, -1]];
  for (let i = 0; i < 200; i++) {
    const firstThree = [next(), next(), next()];
    const sum = next() * 10 ** -(i % 10);
    rows.push([...firstThree, sum - firstThree[0] - firstThree[1] - firstThree[2]]);
  }
  const integers = Array.from({ length: 40 }, (_, i) => [i, 2 * i + 1, -3 * i - 1]);
  const options = { outputs: ['clip', 'normals', 'codes'] };
  for (const format of POSITION_FORMATS) await everyPath(buildPoints(rows, format), flat(), options);
  await everyPath(buildPoints(integers, 'float32x3', 'snorm8'), flat(), options);
  const triangles = cloud(rows.length, 1, 5, {
    topology: 'triangle-list',
    skin: buildPoints(rows, 'float32x3').skin,
  });
  await everyPath(triangles, camera(), { outputs: ALL });
});

test("verify counts a skin's vertex as unchecked if its weights cancel to within rounding", () => {
  const skin = buildSkin([[1, 1e-9, -1]], [IDENTITY, IDENTITY, IDENTITY]);
  const geometry = xyz([0, 0, 0.5], { skin });
  const { window } = transformReference(geometry, flat());
  expect(verify(geometry, flat(), { window })).to.include({ ok: true, unchecked: 1 });
});

test("verify catches a skin's vertex that is off in scale alone", () => {
  for (const weights of [[0.5, 0.499], [300, 100], [0.001], [-2, 1], [1, -1]]) {
    const geometry = buildPoints([weights], 'float32x3');
    const { clip } = transformReference(geometry, flat(), { outputs: ['clip'] });
    expect(verify(geometry, flat(), { clip }).ok).to.equal(true);
    expect(verify(geometry, flat(), { clip: clip.map((value) => 1.0001 * value) }).ok).to.equal(false);
  }
});
