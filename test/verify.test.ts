import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  composite,
  lookAt,
  perspective,
  scaling,
  transformCpu,
  transformReference,
  unproject,
  verify,
} from 'clipspace';
import { buildMesh } from '../src/geometry/mesh.ts';
import { ExpectedVertex } from '../src/parity/expected-vertex.ts';
import { VerdictReport } from '../src/parity/report.ts';
import { verifyVertex } from '../src/parity/outputs/vertices.ts';
import { buildLens } from '../src/viewing/lens.ts';
import { expectError, holds } from './support/checks.ts';
import { at, camera, cloud, IDENTITY, PER_VERTEX, random, randomView, xyz, xyzw } from './support/scenes.ts';

const seeds = fc.integer({ min: 0, max: 99999 });
const flat = { projection: IDENTITY, viewport: { width: 1920, height: 1080 } };

/** The worst GPU that WGSL allows: each step rounds up or down at random, sums in any order, and divides badly. */
function roughGpu(geometry, view, seed) {
  const next = random(seed);
  const float = new Float32Array(1);
  const bits = new Int32Array(float.buffer);
  const round = (x, ulps = 0) => {
    float[0] = x;
    if (float[0] !== x && next() > 0) bits[0] += Math.abs(x) > Math.abs(float[0]) ? 1 : -1;
    if (x !== 0) bits[0] += next() > 0 ? ulps : -ulps;
    return Math.abs(float[0]) < 2 ** -126 ? 0 : float[0];
  };
  const m = Float32Array.from(composite(view));
  const { low, high, scale, offset, lowZBit, highZBit } = buildLens(view);
  const result = { clip: [], codes: [], ndc: [], window: [] };
  for (let i = 0; i < geometry.positions.data.length; i += 3) {
    const p = [...geometry.positions.data.subarray(i, i + 3), 1];
    const clip = [0, 1, 2, 3].map((row) =>
      p
        .map((value, k) => round(value * m[row + 4 * k]))
        .sort(() => next())
        .reduce((a, b) => round(a + b)),
    );
    const w = clip[3];
    const edge = (limit) => round(Math.fround(limit) * w);
    const faces = [
      [1, 2],
      [4, 8],
      [lowZBit, highZBit],
    ].map(([below, above], k) => (clip[k] < edge(low[k])) * below + (clip[k] > edge(high[k])) * above);
    const q = round(1 / w, 1);
    const ndc = w > 0 ? [...clip.slice(0, 3).map((value) => round(value * q)), q] : [0, 0, 0, 0];
    result.clip.push(...clip);
    result.codes.push(faces[0] + faces[1] + faces[2] + (w <= 0) * 64);
    result.ndc.push(...ndc);
    result.window.push(
      ...ndc.map((value, k) =>
        k < 3 && w > 0 ? round(round(value * Math.fround(scale[k])) + Math.fround(offset[k])) : value,
      ),
    );
  }
  return result;
}

/** Vertices anywhere, on the faces of the volume, and beside w = 0. */
function awkward(seed, size) {
  const view = randomView(seed, size);
  const next = random(seed);
  const eyeView = { ...view, projection: IDENTITY, convention: 'webgpu', viewport: { width: 2, height: 2 } };
  const special = Array.from({ length: 20 }, () => [
    ...unproject(view, [view.viewport.x, view.viewport.y + next(0, 300), 0.5]),
    ...unproject(eyeView, [1 + next() * size, 1 + next() * size, next() * size * 10 ** next(-9, -2)]),
  ]);
  return { geometry: xyz([...cloud(40, seed, 6 * size).positions.data, ...special.flat()]), view };
}

describe('vertices', () => {
  test('no rounding that WGSL allows is rejected, at any scale, beside a face or beside w = 0', () => {
    let worst = 0;
    holds(seeds, fc.integer({ min: -12, max: 12 }), (seed, power) => {
      const { geometry, view } = awkward(seed, 10 ** power);
      const verdict = verify(geometry, view, roughGpu(geometry, view, seed));
      expect(verdict).toMatchObject({ ok: true, checked: 80, mismatches: [] });
      worst = Math.max(worst, verdict.worst);
    });
    // The bounds are not idle: the rough GPU uses a good part of them.
    expect(worst).toBeGreaterThan(0.4);
  });

  test('the fast screen changes no verdict', () =>
    holds(seeds, fc.constantFrom(...PER_VERTEX), (seed, output) => {
      const { geometry, view } = awkward(seed, 1);
      const result = roughGpu(geometry, view, seed);
      result[output][seed % 80] *= 1 + 10 ** -(seed % 9);
      const [report, expected] = [new VerdictReport(), new ExpectedVertex(buildMesh(geometry), view, false)];
      for (let vertex = 0; vertex < 80; vertex++) verifyVertex(report, expected, result, vertex);
      const verdict = verify(geometry, view, result);
      // A verdict may add a hint to a reason.
      expect(verdict.mismatches).toEqual(
        report.mismatches.map((found) => ({ ...found, reason: expect.stringContaining(found.reason) })),
      );
      if (report.worst !== verdict.worst) expect(verdict.worst).toBeCloseTo(report.worst, 6);
    }));

  test('with an ordinary camera, any one inside vertex that is slightly wrong is caught and named', () => {
    const geometry = cloud(2000, 1, 4);
    const good = transformCpu(geometry, camera());
    const inside = [...good.codes.keys()].filter((i) => good.codes[i] === 0);
    holds(
      fc.constantFrom(...inside),
      fc.constantFrom([0, 0.05], [1, -0.05], [2, 1e-4], [3, 1e-4], [0, NaN], [2, Infinity]),
      (vertex, [k, change]) => {
        const window = good.window.with(4 * vertex + k, good.window[4 * vertex + k] + change);
        const { ok, worst, mismatches } = verify(geometry, camera(), { ...good, window });
        expect([ok, worst > 1]).toEqual([false, true]);
        expect(mismatches).toMatchObject([{ vertex, output: 'window', got: at(window, vertex) }]);
      },
    );
  });

  test('a code bit may differ only within the bound of its plane', () => {
    const okWith = (x, code) => verify(xyz([x, 0, 0.5]), flat, { codes: [code] }).ok;
    expect([okWith(1, 0), okWith(1, 2), okWith(1 + 2 ** -23, 0)]).toEqual([true, true, true]);
    expect([
      okWith(1.00001, 0),
      okWith(0.99999, 2),
      okWith(1, 1),
      okWith(1, 128),
      okWith(1, 256),
      okWith(NaN, 129),
      okWith(NaN, 0),
      okWith(0, NaN),
    ]).toEqual(Array(8).fill(false));
  });

  test('each output is checked by itself, and a buffer of zeros fails', () => {
    const geometry = cloud(100, 1, 9, { normals: cloud(100, 2).positions });
    for (const output of [...PER_VERTEX, 'normals']) {
      const result = transformCpu(geometry, camera(), { outputs: [output] });
      expect(verify(geometry, camera(), result).ok).toBe(true);
      const { ok, mismatches } = verify(geometry, camera(), { [output]: result[output].map(() => 0) });
      expect([ok, mismatches.length, mismatches[0].output]).toEqual([false, 10, output]);
      expect(
        verify(geometry, camera(), { [output]: result[output].subarray(4) }).mismatches[0].reason,
      ).toMatch(/length/);
    }
  });

  test('a normal turned by a ten-thousandth is caught', () => {
    const geometry = xyz([0, 0, 0], {
      normals: xyz([0, 0, 5]).positions,
      instances: Float32Array.from(IDENTITY),
    });
    expect([0, 1e-4].map((x) => verify(geometry, flat, { normals: [x, 0, 1, 0] }).ok)).toEqual([true, false]);
  });

  test('a result with no output cannot pass', () =>
    expectError(() => verify(cloud(1), flat, { screen: [] }), 'invalid-argument', /at least one/));
});

describe('a result that is plainly wrong does not hide in a bound', () => {
  const nothing = {
    visible: [],
    bounds: null,
    clipped: { count: 0, clip: [], window: [], weights: [], source: [] },
  };
  const triangle = (...corners) => xyz(corners.flat(), { topology: 'triangle-list' });
  const cameraAt = (size) => ({
    orientation: lookAt([0, 2 * size, 8 * size], [0, 0, 0], [0, 1, 0]),
    projection: perspective({ fovY: 1, aspect: 16 / 9, near: size / 10, far: 1000 * size }),
    viewport: flat.viewport,
  });
  const speck = { ...flat, projection: scaling([1e20, 1e20, 1e20]), clipPlanes: [[1, 0, 0, 1e-20]] };

  test.each([
    ['a flat drawing at z = 0', triangle([0, 0, 0], [9, 0, 0], [0, 9, 0]), flat],
    [
      'a ground plane that passes under the camera',
      triangle([0, 0, 0], [2000, 0, 2000], [-2000, 0, 2000]),
      cameraAt(1),
    ],
    ['a scene of 1e19', triangle([0, 0, 0], [1e19, 0, 0], [0, 1e19, 0]), cameraAt(1e19)],
    [
      'a scene of 1e-20, with a clip plane',
      triangle([0, 0, 5e-21], [5e-21, 0, 5e-21], [0, 5e-21, 5e-21]),
      speck,
    ],
  ])('%s cannot be lost', (_, geometry, view) => {
    expect(
      verify(geometry, view, transformCpu(geometry, view, { outputs: Object.keys(nothing) })).mismatches,
    ).toEqual([]);
    for (const output in nothing)
      expect(verify(geometry, view, { [output]: nothing[output] }).ok, output).toBe(false);
  });

  test('the normal of a flat instance may face either way, but no other', () => {
    const geometry = xyz([0, 0, 0], { normals: xyz([0, 0, 1]).positions, instances: scaling([1, 1, 0]) });
    const normals = [
      [0, 0, 1, 0],
      [0, 0, -1, 0],
      [0, 0, 0, 0],
      [1, 0, 0, 0],
    ];
    expect(normals.map((normals) => verify(geometry, flat, { normals }).ok)).toEqual([
      true,
      true,
      false,
      false,
    ]);
  });

  test('a vertex that is said to be behind the eye has no position, even beside w = 0', () => {
    const { codes } = transformCpu(xyz([1, 2, 8]), cameraAt(1));
    const results = [
      [0, 0, 0, 0],
      [960, 540, 0.5, 1],
    ].map((window) => ({ codes: [codes[0] | 64], window }));
    expect(results.map((result) => verify(xyz([1, 2, 8]), cameraAt(1), result).ok)).toEqual([true, false]);
  });
});

test('a corner whose w is too small for f32 gives no piece', () => {
  const geometry = xyzw([0, 0, 0, 1e-45, 1, 0, 0.5, 1, 0, 1, 0.5, 1], { topology: 'triangle-list' });
  const view = { ...flat, projection: IDENTITY.map((entry) => entry / 4) };
  const result = transformCpu(geometry, view, { outputs: ['clipped'] });
  expect([result.clipped.count, verify(geometry, view, result).ok]).toEqual([0, true]);
});

describe('visible and bounds', () => {
  const geometry = xyz([0, 0, 0.5, 2, 0, 0.5, 1, 0, 0.5, 0.5, 0.5, 0.25]);

  test('only a primitive on a boundary may go either way', () => {
    const lists = [[0, 2, 3], [0, 3], [0, 2], [0, 1, 2, 3], [0, 0, 2, 3], [3, 0], [0, 3, 4], []];
    expect(lists.map((visible) => verify(geometry, flat, { visible }).ok)).toEqual([
      true,
      true,
      false,
      false,
      false,
      false,
      false,
      false,
    ]);
  });

  test('bounds must be tight, with or without a vertex on a boundary', () => {
    const boxes = [1920, 1440, 1439.95, 1920.05, NaN].map((x) => ({
      min: [960, 270, 0.25],
      max: [x, 540, 0.5],
    }));
    expect([...boxes, null].map((bounds) => verify(geometry, flat, { bounds }).ok)).toEqual([
      true,
      true,
      false,
      false,
      false,
      false,
    ]);
    expect([null, boxes[0]].map((bounds) => verify(xyz([2, 0, 0]), flat, { bounds }).ok)).toEqual([
      true,
      false,
    ]);
  });
});

describe.each([
  ['point-list', 1],
  ['line-list', 2],
  ['triangle-list', 3],
])('clipped, for a %s', (topology, corners) => {
  const geometry = cloud(600, 1, 9, { topology });
  const view = camera({ clipPlanes: [[1, 0.2, 0, 3]] });
  const { clipped } = transformReference(geometry, view, { outputs: ['clipped'] });
  const pieces = Array.from(clipped.source, (source, i) => ({
    source,
    corners: Array.from({ length: corners }, (_, k) =>
      Object.fromEntries(
        ['clip', 'window', 'weights'].map((key) => [key, at(clipped[key], corners * i + k)]),
      ),
    ),
  }));
  const verdictOn = (list) => {
    const floats = (key) =>
      Float32Array.from(list.flatMap((piece) => piece.corners.flatMap((corner) => corner[key])));
    return verify(geometry, view, {
      clipped: {
        count: list.length,
        source: list.map(({ source }) => source),
        clip: floats('clip'),
        window: floats('window'),
        weights: floats('weights'),
      },
    });
  };
  const withCorners = (i, change) => pieces.with(i, { ...pieces[i], corners: change(pieces[i].corners) });
  const FAULTS = {
    dropped: (i) => pieces.toSpliced(i, 1),
    duplicated: (i) => pieces.toSpliced(i, 0, pieces[i]),
    'moved by 0.05 px': (i) =>
      withCorners(i, (list) =>
        list.with(0, { ...list[0], window: list[0].window.with(0, list[0].window[0] + 0.05) }),
      ),
    'put in the place of another': (i) => withCorners(i, () => pieces[(i + 1) % pieces.length].corners),
    'given to the next primitive': (i) => pieces.with(i, { ...pieces[i], source: pieces[i].source + 1 }),
    ...(corners > 1 && { flipped: (i) => withCorners(i, (list) => list.toReversed()) }),
  };

  test('the right pieces pass', () => expect(verdictOn(pieces).mismatches).toEqual([]));

  test.each(Object.keys(FAULTS))('any piece that is %s is caught', (fault) => {
    for (let i = 0; i < pieces.length; i += 7)
      expect(verdictOn(FAULTS[fault](i)).mismatches[0]?.output, `piece ${i}`).toBe('clipped');
  });

  if (corners < 3) return;
  test('another way of cutting the polygons into triangles passes', () => {
    const refanned = [...new Set(clipped.source)].flatMap((source) => {
      const fan = pieces.filter((piece) => piece.source === source).map((piece) => piece.corners);
      const polygon = [fan[0][1], ...fan.map((piece) => piece[2]), fan[0][0]];
      return fan.map((_, i) => ({ source, corners: [polygon[0], polygon[i + 1], polygon[i + 2]] }));
    });
    expect(refanned).not.toEqual(pieces);
    expect(verdictOn(refanned).mismatches).toEqual([]);
  });

  test('a triangle that was not clipped at all is caught', () => {
    const { clipped: unclipped } = transformReference(
      geometry,
      { ...view, clipPlanes: [] },
      { outputs: ['clipped'] },
    );
    expect(verify(geometry, view, { clipped: unclipped }).mismatches[0].reason).toMatch(
      /outside the volume|too many/,
    );
  });
});
