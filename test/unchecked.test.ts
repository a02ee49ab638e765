// `verify` may not pass by not looking.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  add,
  lookAt,
  multiply,
  orthographic,
  perspective,
  rotation,
  scaling,
  transformCpu,
  translation,
  verify,
} from 'clipspace';
import { holds } from './support/checks.ts';
import { ALL, at, camera, cloud, ground, groundView, HD, random, xyz } from './support/scenes.ts';

const viewOf = (place, away) => ({
  orientation: lookAt(add(place, [0.3 * away, 0.4 * away, away]), place, [0, 1, 0]),
  projection: perspective({ fovY: 1, aspect: 16 / 9, near: 0.1, far: 1000 }),
  viewport: HD,
});

test('an f64 instance on the Earth is checked to a twentieth of a pixel', () => {
  const geometry = xyz([0, 0, 0, 1, 1, 0], { instances: translation([4e6, 3e6, 4e6]) });
  const view = viewOf([4e6, 3e6, 4e6], 5);
  const { window } = transformCpu(geometry, view);
  expect(verify(geometry, view, { window })).toMatchObject({ ok: true, unchecked: 0 });
  for (const wrong of [window.map(() => 12345), window.with(4, window[4] + 0.05)])
    expect(verify(geometry, view, { window: wrong }).ok).toBe(false);
});

test('a ground that is left out is a mismatch, at any size', () => {
  const clipped = { count: 0, clip: [], window: [], weights: [], source: [] };
  for (const size of [1e4, 5e6, 1e12, 1e30])
    expect(verify(ground(size), groundView(), { clipped }).ok).toBe(false);
});

test('ordinary scenes leave nothing unchecked, and f32 on the Earth leaves all that is in view', () => {
  for (const [geometry, view] of [
    [cloud(30000, 1, 9, { topology: 'triangle-list' }), camera()],
    [ground(5e6), groundView()],
  ])
    expect(verify(geometry, view, transformCpu(geometry, view, { outputs: ALL }))).toMatchObject({
      ok: true,
      unchecked: 0,
    });
  const [geometry, view] = [xyz([4e6, 3e6, 4e6, 4e6 + 1, 3e6, 4e6, 0, 0, 0]), viewOf([4e6, 3e6, 4e6], 5)];
  for (const output of ALL)
    expect(
      verify(geometry, view, transformCpu(geometry, view, { outputs: [output] })).unchecked,
      output,
    ).toBe(2);
});

test('a millisecond of f64 clock time is unchecked, until its times are measured from its start', () => {
  const verdictFrom = (start) => {
    const data = [0.25, 0.5, 0.75].flatMap((share) => [start + 0.001 * share, 0, -0.5]);
    const geometry = { positions: { data, format: 'float64x3' } };
    const projection = orthographic({
      left: start,
      right: start + 0.001,
      bottom: -1,
      top: 1,
      near: 0,
      far: 1,
    });
    const view = { projection, viewport: HD };
    return verify(geometry, view, transformCpu(geometry, view));
  };
  expect(verdictFrom(1.79e9)).toMatchObject({ ok: true, unchecked: 3 });
  expect(verdictFrom(0)).toMatchObject({ ok: true, unchecked: 0 });
});

/** A few primitives of some size, in one of the kinds of input, at some distance from the origin. */
function scene(seed, kind, corners, power, distance) {
  const next = random(seed);
  const place = [0.6, -0.48, 0.64].map((share) => Math.round(share * 10 ** distance));
  const local = Array.from({ length: 12 * corners }, (_, i) => next() * (i % 9 < 3 ? 3 : 10 ** power));
  const world = local.map((value, i) => value + place[i % 3]);
  const reach = Math.max(...local.map(Math.abs));
  const turned = multiply(translation(place), rotation([1, 2, 3], seed));
  const [data, format, instances, model] = {
    f32: [world, 'float32x3'],
    f64: [world, 'float64x3'],
    integers: [
      world.map((value) => Math.round(100 * value)),
      'sint32x3',
      undefined,
      scaling([0.01, 0.01, 0.01]),
    ],
    model: [local, 'float32x3', undefined, turned],
    'f32 instance': [local, 'float32x3', Float32Array.from(turned)],
    'f64 instance': [local, 'float32x3', turned],
    quantised: [
      local.map((value) => Math.round((32767 * value) / reach)),
      'snorm16x3',
      undefined,
      multiply(turned, scaling([reach, reach, reach])),
    ],
  }[kind];
  const topology = ['point-list', 'line-list', 'triangle-list'][corners - 1];
  return {
    geometry: { positions: { data, format }, instances, topology },
    view: { ...viewOf(place, 5), model },
  };
}

/** The least height of a triangle, or the length of a line. */
function breadthOf([a, b, c]) {
  const length = (p, q) => Math.hypot(p[0] - q[0], p[1] - q[1]);
  if (!c) return b ? length(a, b) : Infinity;
  return (
    Math.abs((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) /
    Math.max(length(a, b), length(b, c), length(c, a))
  );
}

test('where nothing is unchecked, a shift of one pixel or a dropped piece is always caught', () => {
  const kinds = fc.constantFrom(
    'f32',
    'f64',
    'integers',
    'model',
    'f32 instance',
    'f64 instance',
    'quantised',
  );
  const tried = { shifts: 0, drops: 0, blind: 0 };
  const upTo = (max) => fc.integer({ min: 0, max });
  holds(
    upTo(9999),
    kinds,
    fc.constantFrom(1, 2, 3, 3),
    upTo(7),
    upTo(7),
    (seed, kind, corners, power, distance) => {
      const { geometry, view } = scene(seed, kind, corners, power, distance);
      const result = transformCpu(geometry, view, { outputs: ['window', 'codes', 'clipped'] });
      const { mismatches, unchecked } = verify(geometry, view, result);
      expect(mismatches).toEqual([]);
      if (unchecked > 0) return void tried.blind++;
      const { window, codes, clipped } = result;
      codes.forEach((code, i) => {
        if (code !== 0) return;
        const k = 4 * i + (seed % 2);
        expect(verify(geometry, view, { window: window.with(k, window[k] + 1) }).ok).toBe(false);
        tried.shifts++;
      });
      for (let piece = 0; piece < clipped.count; piece++) {
        if (breadthOf(Array.from({ length: corners }, (_, k) => at(clipped.window, corners * piece + k))) < 2)
          continue;
        const without = (array) =>
          array.filter((_, i) => Math.floor((i * clipped.count) / array.length) !== piece);
        const { count, ...arrays } = clipped;
        const rest = Object.fromEntries(
          Object.entries(arrays).map(([name, array]) => [name, without(array)]),
        );
        expect(verify(geometry, view, { clipped: { count: count - 1, ...rest } }).ok).toBe(false);
        tried.drops++;
      }
    },
  );
  expect(Math.min(tried.shifts, tried.drops)).toBeGreaterThan(300);
  expect(tried.blind).toBeLessThan(60);
});
