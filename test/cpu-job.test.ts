// A CPU job's own promises. The parity suite runs it too, with an index and without.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import {
  add,
  lookAt,
  multiply,
  orthographic,
  perspective,
  prepareCpu,
  transformCpu,
  translation,
} from 'clipspace';
import { afterEach, expect, test, vi } from 'vitest';
import { BoxTree } from '../src/spatial/box-tree.ts';
import { Tracer } from '../src/cpu/tracer.ts';
import { loadSimd } from '../src/cpu/wasm.ts';
import { expectError } from './support/checks.ts';
import { randomMorph } from './support/poses.ts';
import {
  camera,
  cloud,
  CONVENTIONS,
  HD,
  random,
  randomInstances,
  randomView,
  xyz,
} from './support/scenes.ts';

afterEach(() => vi.restoreAllMocks());

const outputs = ['visible', 'clipped', 'bounds', 'selected', 'picked', 'nearest', 'touched'];
const TOPOLOGIES = [
  'triangle-list',
  'point-list',
  'triangle-strip',
  'line-list',
  'line-strip',
  'triangle-list',
  'triangle-list',
];
const FORMATS = ['float32x3', 'float64x3', 'float32x4', 'sint16x3', 'float32x3'];

/** A walk on a lattice, so that primitives are small, coincide, and have vertices on boundaries and at the cursor. */
function sceneOf(seed) {
  const next = random(seed);
  const [topology, format] = [TOPOLOGIES[seed % 7], FORMATS[seed % 5]];
  const origin = format === 'float64x3' ? [4e6, 3e6, -4e6] : [0, 0, 0];
  let place = [0, 0, 0];
  const data = Array.from({ length: 6000 }, () => {
    place = place.map((value, k) => Math.round(value * (k < 2 ? 0.999 : 0.7) + next(-2.5, 2.5)));
    const w = next() > -0.99 ? 2 ** Math.round(next(-2, 2)) : Math.round(next(-1.4, 0.4));
    return format === 'float32x4' ? [...place.map((value) => value * (w || 1)), w] : [...add(place, origin)];
  }).flat();
  for (let i = 0; i < 8 && format !== 'sint16x3'; i++)
    data[Math.floor(next(0, data.length))] = [NaN, Infinity, 1e30, -3e4][i % 4];
  const restarts = topology.endsWith('strip');
  const index = (_, i) => (restarts && next() > 0.9 ? -1 : Math.floor((i + next(0, 3)) % 6000));
  const geometry = {
    positions: { data, format },
    topology,
    cullMode: ['none', 'back', 'none', 'front'][seed % 4],
    indices: seed % 2 ? new Uint16Array(9000).map(index) : undefined,
    instances:
      seed % 3
        ? undefined
        : Float32Array.from([
            ...translation([0, 0, 0]),
            ...translation([1, 2, 0]),
            ...randomInstances(1, seed),
          ]),
  };
  return { geometry, origin };
}

function viewOf(seed, origin) {
  const next = random(seed);
  const [convention, target] = [
    CONVENTIONS[seed % 4],
    add(origin, [Math.round(next(-20, 20)), Math.round(next(-20, 20)), 0]),
  ];
  const questions = {
    cursor: { x: seed % 2 ? 960 : next(0, 1920), y: 540, radius: next(0, 200) },
    region: seed % 7 > 2 ? [0, 0, 1920, 0, next(0, 1920), 500, 960, 1080] : [480, 270, 1440, 810],
    occluder:
      seed % 11 ? undefined : { data: new Float32Array([0.5]), width: 1, height: 1, pixelRatio: 1 / 2000 },
  };
  if (seed % 5 === 0) {
    const view = randomView(seed, 3, 2);
    return { ...view, ...questions, model: multiply(view.model, translation(origin.map((value) => -value))) };
  }
  const isParallel = seed % 3 === 0;
  return {
    ...questions,
    convention,
    projection: isParallel
      ? orthographic({ left: -8, right: 8, bottom: -4, top: 4, near: 6, far: 12, convention })
      : perspective({ fovY: 0.8, aspect: 1.5, near: next(0.01, 7), far: 40, convention }),
    orientation: lookAt(add(target, isParallel ? [0, 0, 8] : [1, 2, next(1, 12)]), target, [0, 1, 0]),
    viewport: HD,
    clipPlanes: seed % 4 ? [] : [[1, 0, 0, 1 - target[0]]],
  };
}

const bitsOf = (value) =>
  JSON.stringify(value, (_, part) =>
    ArrayBuffer.isView(part)
      ? Buffer.from(part.buffer, part.byteOffset, part.byteLength).toString('base64')
      : part,
  );

test('an indexed job gives the bits of transformCpu, for every topology and format', async () => {
  const searches = vi.spyOn(BoxTree.prototype, 'search');
  let found = 0;
  for (let seed = 0; seed < 35; seed++) {
    const { geometry, origin } = sceneOf(seed);
    const job = await prepareCpu(geometry, { outputs, spatialIndex: true });
    for (let k = 0; k < 9; k++) {
      const view = viewOf(9 * seed + k, origin);
      const [got, wanted] = [job.run(view), transformCpu(geometry, view, { outputs })];
      expect(Object.keys(got)).toEqual(Object.keys(wanted));
      expect(
        outputs.filter((output) => bitsOf(got[output]) !== bitsOf(wanted[output])),
        `${seed}, ${k}`,
      ).toEqual([]);
      found += got.picked !== null && got.nearest !== null && got.selected.length > 0;
    }
  }
  expect(found).toBeGreaterThan(80);
  expect(searches.mock.results.filter(({ value }) => value).length).toBeGreaterThan(1000);
});

/** How many vertices some work transforms. */
function verticesIn(work) {
  const [kernel, seek] = [vi.spyOn(loadSimd().run, 'vertices'), vi.spyOn(Tracer.prototype, 'seek')];
  work();
  const total = kernel.mock.calls.reduce((sum, [, count]) => sum + count, seek.mock.calls.length);
  vi.restoreAllMocks();
  return total;
}

const hover = camera({ cursor: { x: 960, y: 540, radius: 9 } });

test('after an update, runs are right at once, and the index comes back by itself', async () => {
  const [options, after] = [{ outputs: ['nearest'] }, cloud(90_000, 2)];
  const job = await prepareCpu(cloud(100_000), { ...options, spatialIndex: true });
  expect(verticesIn(() => job.run(hover))).toBeLessThan(5000);
  job.update({ positions: after.positions.data });
  const wanted = transformCpu(after, hover, options);
  expect(wanted.nearest).not.toBe(null);
  expect(job.run(hover)).toEqual(wanted);
  await vi.waitUntil(() => verticesIn(() => job.run(hover)) < 5000, 20_000);
  expect(job.run(hover)).toEqual(wanted);
});

test('the index takes under 8 bytes a primitive', async () => {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  const held = async () => {
    for (let i = 0; i < 3; i++) await new Promise((resolve) => setTimeout(resolve, 10, collect()));
    return process.memoryUsage().arrayBuffers;
  };
  for (const [topology, corners] of [
    ['point-list', 1],
    ['triangle-list', 3],
  ]) {
    const [geometry, jobs, sizes] = [cloud(corners * 300_000, 1, 6, { topology }), [], [await held()]];
    for (const spatialIndex of [false, false, true]) {
      jobs.push(await prepareCpu(geometry, { outputs: ['picked', 'touched'], spatialIndex }));
      sizes.push(await held());
    }
    const bytes = (sizes[3] - 2 * sizes[2] + sizes[1]) / 300_000;
    expect(bytes).toBeGreaterThan(4);
    expect(bytes).toBeLessThan(8);
    for (const job of jobs) job.destroy();
  }
});

test('a run takes into and fewer outputs, and no later run changes its result', async () => {
  const job = await prepareCpu(cloud(500), { outputs: ['window', 'visible', 'clipped'], spatialIndex: true });
  const first = job.run(camera());
  const kept = structuredClone(first);
  const second = job.run(camera({ model: translation([9, 0, 0]) }));
  expect(first).toEqual(kept);
  const third = job.run(camera(), { outputs: ['window'], into: second });
  expect(third.window).toBe(second.window);
  expect(third).toEqual({ window: kept.window });
});

test('it refuses what a job on the GPU refuses, and a refused update changes nothing', async () => {
  const triangle = xyz([0, 0, 0, 1, 0, 0, 0, 1, 0], { topology: 'triangle-list', indices: [0, 1, 2] });
  const job = await prepareCpu(triangle, { outputs: ['window', 'visible'] });
  const before = job.run(camera());
  expectError(() => job.run(camera(), { outputs: ['codes'] }), 'invalid-argument');
  expectError(() => job.update({ positions: new Float32Array(12) }), 'invalid-geometry');
  expectError(() => job.update({ positions: new Float32Array(9), indices: [0, 1, 3] }), 'index-out-of-range');
  expect(job.run(camera())).toEqual(before);
  job.destroy();
  job.destroy();
  for (const use of [() => job.run(camera()), () => job.update({})]) expectError(use, 'destroyed');

  const morphed = cloud(3, 1, 1, { morph: randomMorph(3, 1) });
  await expect(prepareCpu(morphed, { spatialIndex: true })).rejects.toThrow(/morph/);
  await expect(prepareCpu(triangle, { buffers: {} })).rejects.toThrow(/into/);
});
