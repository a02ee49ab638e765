// Whenever nothing is unchecked, `verify` catches a wrong answer at the cursor or in a region.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  add,
  composite,
  lookAt,
  orthographic,
  perspective,
  transformCpu,
  transformPoint,
  transformReference,
  verify,
} from 'clipspace';
import { holds } from './support/checks.ts';
import { latticeScene } from './support/lattice.ts';
import { randomMorph } from './support/poses.ts';
import { CONVENTIONS, deepView, ground, groundView, random, xyz } from './support/scenes.ts';

const TOPOLOGIES = ['point-list', 'line-list', 'triangle-list'];
const pick = (geometry, view) => transformCpu(geometry, view, { outputs: ['picked'] }).picked;

/** What would be picked if this primitive were the only one. */
function pickOnly(geometry, view, primitive) {
  const corners = 1 + TOPOLOGIES.indexOf(geometry.topology);
  const places = Array.from({ length: corners }, (_, k) => corners * primitive + k);
  const picked = pick({ ...geometry, indices: places.map((at) => geometry.indices?.[at] ?? at) }, view);
  return picked && { ...picked, primitive };
}

const triangles = (data, format = 'float32x3') => ({
  positions: { data: data.flat(9), format },
  topology: 'triangle-list',
});
const wall = (distance) =>
  [-5, -2, 5, -2, 0, 5].flatMap((value, i) => (i % 2 ? [value * distance, -distance] : value * distance));
const quad = (x, y, size, z) =>
  [
    [0, 0],
    [1, 0],
    [1, 1],
    [0, 0],
    [1, 1],
    [0, 1],
  ].map(([i, j]) => [x + size * i, y + size * j, z]);
const pixel = (10 * Math.tan(0.5)) / 540;
const grid = Array.from({ length: 16 }, (_, i) =>
  quad(pixel * ((i % 4) - 2), pixel * ((i >> 2) - 2), pixel, -10),
);

test.each([
  ['a wall 1,600 behind another', triangles([wall(300), wall(1900)]), 1],
  ['a wall a ten-thousandth behind another', triangles([wall(500.05), wall(500)]), 0],
  ['the higher of two equal triangles', triangles([wall(9), wall(9)]), 1],
  ['what is behind the diagonal of a quad', triangles([quad(-1, -1, 2, -5), wall(9)]), 2],
  ['a hole on the diagonal of a quad', triangles([quad(-1, -1, 2, -5)]), null],
  ['a hole at a vertex of f64 triangles a pixel across', triangles(grid, 'float64x3'), null],
  ['a hole in a wall that is posed', { ...triangles([wall(9)]), morph: randomMorph(3, 1, 1) }, null],
])('%s is a mismatch', (_, geometry, primitive) => {
  const view = deepView();
  expect(verify(geometry, view, { picked: pick(geometry, view) })).toMatchObject({ ok: true, unchecked: 0 });
  const picked = primitive === null ? null : pickOnly(geometry, view, primitive);
  expect([picked?.primitive ?? null, verify(geometry, view, { picked }).ok]).toEqual([primitive, false]);
});

test('a cursor within rounding of an outline, or two planes within rounding of each other, are unchecked', () => {
  for (const geometry of [triangles([quad(0, -1, 2, -5)]), triangles([wall(500), wall(500.0001)])])
    expect(verify(geometry, deepView(), { picked: pick(geometry, deepView()) })).toMatchObject({
      ok: true,
      unchecked: 1,
    });
});

/** A dozen primitives about the line of sight, from specks to walls, at any depth and in any kind of input. */
function scene(seed, kind, corners) {
  const next = random(seed);
  const eye = kind === 'f64' ? [4e6, 3e6, -4e6] : [next(), next(), next()];
  const local = Array.from({ length: 12 }, () => {
    const [distance, size] = [10 ** next(0, 3.2), 10 ** next(-2.5, corners > 1 ? 1 : -2)];
    const miss = corners === 2 ? [0.006 * next(), 0.006 * next()] : undefined;
    const offsets = Array.from({ length: corners }, () => [
      size * next(),
      size * next(),
      Math.min(size, 2) * next(),
    ]);
    if (miss) offsets[1] = offsets[0].map((value, i) => (miss[i] ?? 0) - value);
    return offsets.map(([x, y, z]) => [distance * x, distance * y, distance * (z - 1)]);
  }).flat();
  const geometry = {
    positions: {
      data: local.flatMap((point) => (kind === 'instance' ? point : add(point, eye))),
      format: kind === 'f64' ? 'float64x3' : 'float32x3',
    },
    instances:
      kind === 'instance' ? Float32Array.of(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, ...eye, 1) : undefined,
    morph: kind === 'posed' ? { ...randomMorph(local.length, seed, 1), weights: [0.001] } : undefined,
    topology: TOPOLOGIES[corners - 1],
    cullMode: seed % 3 ? 'none' : 'back',
  };
  const view = deepView({
    orientation: lookAt(eye, add(eye, [0.001 * next(), 0.001 * next(), -1]), [next(), 1, 0]),
    convention: CONVENTIONS[seed % 4],
    clipPlanes: seed % 5 ? [] : [[0, 0.1, -1, eye[2] - 0.1 * eye[1] - 5]],
  });
  return { geometry, view };
}

const scenes = [
  fc.nat(9999),
  fc.constantFrom('f32', 'f64', 'instance', 'posed'),
  fc.constantFrom(1, 2, 3, 3),
];

test('where nothing is unchecked, a wrong primitive, a missing hit or a false one is caught', () => {
  const tried = { wrong: 0, missing: 0, false: 0, blind: 0 };
  holds(...scenes, (seed, kind, corners) => {
    const { geometry, view } = scene(seed, kind, corners);
    const picked = pick(geometry, view);
    const { mismatches, unchecked } = verify(geometry, view, { picked });
    expect(mismatches).toEqual([]);
    if (unchecked > 0) return void tried.blind++;
    const expectCaught = (fault, picked) => (
      tried[fault]++,
      expect(verify(geometry, view, { picked }).ok, fault).toBe(false)
    );
    if (picked) expectCaught('missing', null);
    for (let primitive = 0; primitive < 12; primitive++) {
      if (primitive === picked?.primitive) continue;
      const behind = pickOnly(geometry, view, primitive);
      // As it would be picked with a wider radius, with no culling, or with no clip plane.
      const beside = pickOnly(
        { ...geometry, cullMode: 'none' },
        { ...view, clipPlanes: [], cursor: { ...view.cursor, radius: 99 } },
        primitive,
      );
      if (behind) expectCaught('wrong', behind);
      else expectCaught('false', beside ?? { window: [960, 540, 0.5], weights: [1, 0, 0], primitive });
    }
  });
  expect(Math.min(tried.wrong, tried.false, 3 * tried.missing)).toBeGreaterThan(300);
  expect(tried.blind).toBeLessThan(15);
});

test('where nothing is unchecked, a vertex too many or too few in a selection is caught', () => {
  const tried = { flips: 0, blind: 0 };
  holds(...scenes, (seed, kind, corners) => {
    const [{ geometry, view }, next] = [scene(seed, kind, corners), random(seed)];
    view.region = Array.from(
      { length: seed % 2 ? 4 : 14 },
      (_, i) => (i % 2 ? 540 : 960) + 12 ** corners * next(),
    );
    const { window } = transformReference(geometry, view);
    // A wall at the depth of the first vertex.
    if (seed % 3 === 0)
      view.occluder = { data: new Float32Array(1000 * 600).fill(window[2]), width: 1000, height: 600 };
    const { selected } = transformCpu(geometry, view, { outputs: ['selected'] });
    const { mismatches, unchecked } = verify(geometry, view, { selected });
    expect(mismatches).toEqual([]);
    if (unchecked > 0) return void tried.blind++;
    const all = Array.from({ length: window.length / 4 }, (_, vertex) => vertex);
    for (const flipped of all) {
      const wrong = all.filter((vertex) => selected.includes(vertex) !== (vertex === flipped));
      const verdict = verify(geometry, view, { selected: wrong });
      expect(!verdict.ok || verdict.unchecked > 0).toBe(true);
      tried.flips += !verdict.ok;
    }
  });
  expect(tried.flips).toBeGreaterThan(3000);
  expect(tried.blind).toBeLessThan(30);
});

test('a vertex on the edge of a region may go either way, and is unchecked if it goes the other', () => {
  const [geometry, view] = [xyz([0, 0, -5]), deepView({ region: [960, 0, 1000, 1000] })];
  expect([[0], []].map((selected) => verify(geometry, view, { selected }))).toMatchObject([
    { ok: true, unchecked: 0 },
    { ok: true, unchecked: 1 },
  ]);
});

test("a pick's point may be left out, and is caught if it is off by a ten-thousandth of its furthest corner's distance", () => {
  let caught = 0;
  holds(...scenes, (seed, kind, corners) => {
    const { geometry, view } = scene(seed, kind, corners);
    const { point, ...picked } = pick(geometry, view) ?? {};
    if (!point) return;
    expect(verify(geometry, view, { picked }).ok).toBe(true);
    // Its weights are in f32, so they vouch for it only to within the rounding of the corners.
    const { clip } = transformReference(geometry, view, { outputs: ['clip'] });
    const own = clip.subarray(4 * corners * picked.primitive, 4 * corners * (picked.primitive + 1));
    const off = 1e-4 * Math.max(...own.map(Math.abs));
    const moved = point.with(seed % 3, point[seed % 3] + off);
    expect(verify(geometry, view, { picked: { ...picked, point: moved } }).ok).toBe(false);
    caught++;
  });
  expect(caught).toBeGreaterThan(100);
});

const CHECKED = { ok: true, unchecked: 0 };
const lines = (ends, more) => xyz(ends.flat(), { topology: 'line-list', ...more });
/** This looks down z from the origin, with 100 pixels to the unit. */
const planView = (more) =>
  deepView({
    projection: orthographic({ left: -9.6, right: 9.6, bottom: -5.4, top: 5.4, near: 0.5, far: 10 }),
    ...more,
  });
const beam = (depth) => [-1, 0, -depth, 1, 0, -depth];

test.each([
  ['in plan', planView({ cursor: { x: 962, y: 541 } }), 1],
  ['in perspective', deepView({ cursor: { x: 962, y: 541 } }), 1],
  ['that the near plane cuts, in plan', planView(), -2],
  ['that starts behind the eye', deepView(), -2],
])('of a post seen end on %s, the far end and a beam behind the near end are mismatches', (_, view, top) => {
  const geometry = lines([beam(3), [0, 0, -4, 0, 0, -top]]);
  const picked = pick(geometry, view);
  expect(picked.primitive).toBe(1);
  expect(verify(geometry, view, { picked })).toMatchObject(CHECKED);
  const farEnd = { ...pick(xyz([0, 0, -4]), view), primitive: 1 };
  for (const wrong of [
    pickOnly(geometry, view, 0),
    farEnd,
    { ...picked, weights: [1, 0, 0], point: undefined },
  ])
    expect(verify(geometry, view, { picked: wrong }).ok).toBe(false);
});

test('a post that leans by less than rounding may be hit anywhere, and is unchecked', () => {
  const geometry = lines([[0, 0, -4, 1e-6, 0, -1]]);
  expect(verify(geometry, planView(), { picked: pick(geometry, planView()) })).toMatchObject({
    ok: true,
    unchecked: 1,
  });
});

test('of two lines that end as near as each other, the higher is a mismatch', () => {
  const joint = [
    [-1, -1, -5, 0, 0, -3],
    [0, 0, -3, -1, 1, -2],
  ];
  const apart = [
    [-1, -1, -5, 0, 0.002, -3],
    [0, -0.002, -3, -1, 1, -2],
  ];
  const posed = lines(joint, { indices: [0, 1, 1, 3], morph: { ...randomMorph(4, 1, 1), weights: [1e-4] } });
  for (const view of [planView, deepView].map((build) => build({ cursor: { x: 963, y: 540 } })))
    for (const geometry of [lines(joint), lines(apart), lines([joint[0], beam(3)]), posed]) {
      const picked = pick(geometry, view);
      expect(picked.primitive).toBe(0);
      expect(verify(geometry, view, { picked })).toMatchObject(CHECKED);
      const higher = pickOnly(geometry, view, 1);
      expect([higher.primitive, verify(geometry, view, { picked: higher }).ok]).toEqual([1, false]);
    }
});

test('two sloping lines that cross or join right at the cursor are unchecked', () => {
  for (const ends of [
    [
      [-1, 0, -2, 1, 0, -4],
      [0, -1, -2, 0, 1, -4],
    ],
    [
      [-1, 0, -2, 0, 0, -3],
      [0, 0, -3, 0, 1, -4],
    ],
  ]) {
    const picked = pickOnly(lines(ends), planView(), 1);
    expect(verify(lines(ends), planView(), { picked })).toMatchObject({ ok: true, unchecked: 1 });
  }
});

test('on the diagonal of two quads in one plane, the higher quad does not pass', () => {
  const level = triangles([quad(-1, -1, 2, -5), quad(-2, -2, 4, -5)]);
  expect(verify(level, planView(), { picked: pick(level, planView()) })).toMatchObject(CHECKED);
  expect(verify(level, planView(), { picked: pickOnly(level, planView(), 2) }).ok).toBe(false);
  const sloping = triangles([...quad(-1, -1, 2, 0), ...quad(-2, -2, 4, 0)].map(([x, y]) => [x, y, x - 5]));
  expect(verify(sloping, planView(), { picked: pickOnly(sloping, planView(), 2) }).unchecked).toBeGreaterThan(
    0,
  );
});

test('on a floor that reaches behind the eye, weights that name a corner and a point that is a thousandth off are mismatches', () => {
  const view = groundView({ cursor: { x: 1200, y: 800 } });
  for (const size of [50, 5e6, 1e9]) {
    const picked = pick(ground(size), view);
    expect(verify(ground(size), view, { picked })).toMatchObject(CHECKED);
    const wrong = [0, 1, 2].flatMap((k) => [
      { weights: [0, 0, 0].with(k, 1), point: undefined },
      { weights: [0, 0, 0].with(k, 1), point: [7, 8, 9] },
      { point: picked.point.with(k, picked.point[k] + 0.008) },
    ]);
    for (const fields of wrong)
      expect(verify(ground(size), view, { picked: { ...picked, ...fields } }).ok).toBe(false);
  }
});

test('a point in NPC, as a job on captured clip coordinates gives, passes but is unchecked', () => {
  const geometry = triangles([wall(9)]);
  const view = deepView({ cursor: { x: 1000, y: 500 } });
  const picked = pick(geometry, view);
  const point = transformPoint(composite(view), picked.point);
  expect(verify(geometry, view, { picked: { ...picked, point } })).toMatchObject({ ok: true, unchecked: 1 });
  expect(verify(geometry, view, { picked: { ...picked, point: point.with(0, point[0] + 0.001) } }).ok).toBe(
    false,
  );
});

test('a hit at infinity has no other point than its own', () => {
  const geometry = { positions: { data: [0, 0, -1, 0], format: 'float32x4' } };
  const view = deepView({ projection: perspective({ fovY: 1, aspect: 16 / 9, near: 0.1, far: Infinity }) });
  const picked = pick(geometry, view);
  expect(picked.point).toEqual([0, 0, -Infinity]);
  expect(verify(geometry, view, { picked }).ok).toBe(true);
  for (const point of [
    [1, 2, 3],
    [0, 0, Infinity],
    [NaN, NaN, NaN],
  ])
    expect(verify(geometry, view, { picked: { ...picked, point } }).ok).toBe(false);
});

/** Picks that each differ from the right one in one field, or that slide along its primitive with their fields agreeing. */
function mutantsOf(geometry, view, picked, corners) {
  const { primitive, window, weights, point } = picked;
  const own = [...geometry.positions.data.subarray(3 * corners * primitive, 3 * corners * (primitive + 1))];
  const mutants = [null, { ...picked, primitive: primitive + 1 }];
  for (let k = 0; k < 3; k++)
    for (const sign of [-1, 1]) {
      mutants.push({ ...picked, window: window.with(k, window[k] + sign * (k < 2 ? 1 : 0.01)) });
      mutants.push({ ...picked, weights: weights.with(k, weights[k] + sign * 0.001) });
      mutants.push({ ...picked, point: point.with(k, point[k] + sign * 0.01) });
    }
  for (let k = 0; k < corners; k++) {
    const corner = own.slice(3 * k, 3 * k + 3);
    if (Math.hypot(...corner.map((value, axis) => value - point[axis])) < 0.2) continue;
    const atCorner = { ...picked, weights: [0, 0, 0].with(k, 1) };
    const projected = transformReference(xyz(corner), view).window.slice(0, 3);
    mutants.push({ ...atCorner, point: undefined }, { ...atCorner, point: corner, window: [...projected] });
  }
  const others = Array.from({ length: 4 }, (_, other) => other).filter((other) => other !== primitive);
  return [...mutants, ...others.map((other) => pickOnly(geometry, view, other))];
}

test('where nothing is unchecked, every field of a pick is right, in plan and in perspective', () => {
  const tried = { mutants: 0, hits: 0, blind: 0 };
  holds(fc.nat(9999), fc.constantFrom(1, 2, 2, 3), fc.boolean(), (seed, corners, isPlan) => {
    const { geometry, view } = latticeScene(seed, corners, isPlan);
    const picked = pick(geometry, view);
    const { mismatches, unchecked } = verify(geometry, view, { picked });
    expect(mismatches).toEqual([]);
    if (!picked) return;
    tried.hits++;
    tried.blind += unchecked > 0;
    for (const mutant of mutantsOf(geometry, view, picked, corners)) {
      const verdict = verify(geometry, view, { picked: mutant });
      expect(!verdict.ok || (unchecked > 0 && verdict.unchecked > 0), JSON.stringify(mutant)).toBe(true);
      tried.mutants++;
    }
  });
  expect(tried.mutants).toBeGreaterThan(3000);
  expect(tried.blind).toBeLessThan(tried.hits / 10);
});

test('where nothing is unchecked, any other nearest vertex is caught, and so is none', () => {
  const tried = { wrong: 0, blind: 0 };
  holds(...scenes, (seed, kind, corners) => {
    const { geometry, view } = scene(seed, kind, corners);
    const { window } = transformReference(geometry, view);
    view.cursor.radius = 3 ** (seed % 7);
    if (seed % 3 === 0)
      view.occluder = {
        data: new Float32Array(500 * 300).fill(window[2]),
        width: 500,
        height: 300,
        pixelRatio: 0.5,
      };
    const { nearest } = transformCpu(geometry, view, { outputs: ['nearest'] });
    const { mismatches, unchecked } = verify(geometry, view, { nearest });
    expect(mismatches).toEqual([]);
    if (unchecked > 0) return void tried.blind++;
    const all = Array.from({ length: window.length / 4 }, (_, vertex) => ({
      vertex,
      window: [...window.subarray(4 * vertex, 4 * vertex + 3)],
    }));
    const wrong = all.filter(({ vertex }) => vertex !== nearest?.vertex);
    if (nearest) wrong.push(null, { ...nearest, window: nearest.window.with(0, nearest.window[0] + 1) });
    for (const claim of wrong) expect(verify(geometry, view, { nearest: claim }).ok).toBe(false);
    tried.wrong += wrong.length;
  });
  expect(tried.wrong).toBeGreaterThan(3000);
  expect(tried.blind).toBeLessThan(30);
});

test('of two vertices on one line of sight the further is caught, and of two in one place the higher', () => {
  const [geometry, view] = [xyz([0, 0, -9, 0, 0, -5, 0, 0, -5]), deepView({ cursor: { x: 961, y: 541 } })];
  const { window } = transformReference(geometry, view);
  const verdicts = [0, 1, 2].map((vertex) =>
    verify(geometry, view, { nearest: { vertex, window: window.slice(4 * vertex, 4 * vertex + 3) } }),
  );
  expect(verdicts).toMatchObject([{ ok: false }, { ok: true, unchecked: 0 }, { ok: false }]);
});

test('where nothing is unchecked, a primitive too many or too few among the touched is caught', () => {
  const tried = { missing: 0, false: 0, blind: 0 };
  holds(...scenes, (seed, kind, corners) => {
    const [{ geometry, view }, next] = [scene(seed, kind, corners), random(seed)];
    view.region = Array.from(
      { length: seed % 2 ? 4 : 14 },
      (_, i) => (i % 2 ? 540 : 960) + 4 ** corners * next(),
    );
    const { touched } = transformCpu(geometry, view, { outputs: ['touched'] });
    const { mismatches, unchecked } = verify(geometry, view, { touched });
    expect(mismatches).toEqual([]);
    if (unchecked > 0) return void tried.blind++;
    const all = [...Array(12).keys()];
    for (const flipped of all) {
      const verdict = verify(geometry, view, {
        touched: all.filter((primitive) => touched.includes(primitive) !== (primitive === flipped)),
      });
      expect(!verdict.ok || verdict.unchecked > 0).toBe(true);
      tried[touched.includes(flipped) ? 'missing' : 'false'] += !verdict.ok;
    }
  });
  expect(Math.min(tried.missing, tried.false)).toBeGreaterThan(500);
  expect(tried.blind).toBeLessThan(15);
});
