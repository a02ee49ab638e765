// Whatever stands in whichever field, the answer is a result or an error of our own.
import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import * as clipspace from 'clipspace';
import { ClipspaceError, combine, prepareCpu, transformCpu, transformReference, verify } from 'clipspace';
import { packView } from 'clipspace/wgsl';
import { OUTPUTS } from '../src/geometry/outputs.ts';
import { expectError } from './support/checks.ts';
import { randomMorph, randomSkin } from './support/poses.ts';
import { camera, cloud, IDENTITY, randomInstances, xyz } from './support/scenes.ts';

function detached(array) {
  structuredClone(array, { transfer: [array.buffer] });
  return array;
}

const JUNK = [
  undefined,
  null,
  false,
  true,
  NaN,
  0,
  -1,
  2.5,
  '',
  'abc',
  {},
  [],
  [[]],
  ['abc'],
  { length: 3 },
  () => {},
  1n,
  Symbol('junk'),
  new BigInt64Array(16),
  detached(new Float32Array(16)),
  detached(new Uint32Array(3)),
];

const part = () =>
  xyz([-3, -3, 0, 3, -3, 0, 0, 3, 0], {
    normals: { ...cloud(3).positions, offset: 0, stride: 12, count: 3 },
    indices: [0, 1, 2],
    topology: 'triangle-list',
    frontFace: 'ccw',
  });
const geometry = {
  ...part(),
  cullMode: 'none',
  instances: randomInstances(2, 1).with(12, 0),
  morph: randomMorph(3, 1, 1),
  skin: { ...randomSkin(3, 1, 1), matrices: Float32Array.from(IDENTITY) },
  box: { min: [-9, -9, -9], max: [9, 9, 9] },
};
geometry.instances.set(IDENTITY);
const view = camera({
  viewport: { x: 0, y: 0, width: 4, height: 4, minDepth: 0, maxDepth: 1, origin: 'top-left' },
  convention: 'webgpu',
  limits: { min: [-1, -1, 0], max: [1, 1, 1] },
  clipPlanes: [[1, 0, 0, 9]],
  cursor: { x: 2, y: 2, radius: 1 },
  region: [0, 0, 4, 0, 2, 4],
  occluder: {
    data: new Float32Array(16).fill(1),
    width: 4,
    height: 4,
    tolerance: 1,
    pixelRatio: 1,
    flipY: false,
    encoding: 'window',
  },
  instanceOccluder: { data: new Float32Array(16).fill(1), width: 4, height: 4 },
  instanceSize: [0, Infinity],
});
const result = transformCpu(geometry, view, { outputs: OUTPUTS });
const job = await prepareCpu(geometry, { outputs: OUTPUTS });
const update = {
  positions: { count: 3 },
  indices: [0, 1, 2],
  instances: geometry.instances,
  morph: [1],
  skin: geometry.skin.matrices,
};
const X = [1, 0, 0];
const line = { origin: [0, 0, 0], direction: X };
const volume = { left: -1, right: 1, bottom: -1, top: 1, near: 1, far: 2, convention: 'opengl' };

/** Copies of a value with one thing in it replaced, each with its path. Of an array, the first item stands for all. */
function* spoilt(value, path) {
  for (const junk of JUNK) yield [`${path} = ${inspect(junk)}`, junk];
  if (typeof value !== 'object' || !value || ArrayBuffer.isView(value)) return;
  for (const key of Array.isArray(value) ? [0] : Object.keys(value))
    for (const [inner, item] of spoilt(value[key], `${path}.${key}`))
      yield [inner, Array.isArray(value) ? value.with(key, item) : { ...value, [key]: item }];
}

test.each([
  ['transformCpu', transformCpu, [geometry, view, { outputs: OUTPUTS, passes: 'fused', into: result }]],
  ['transformCpu, the short way', transformCpu, [cloud(3), camera(), { outputs: ['window', 'codes'] }]],
  ['transformReference', transformReference, [geometry, view, { outputs: OUTPUTS }]],
  ['verify', verify, [geometry, view, structuredClone(result), { matrices: 'composite' }]],
  ['combine', combine, [[{ ...part(), model: IDENTITY }]]],
  ['job.update', (arrays) => job.update(arrays), [update]],
  ['packView', packView, [view]],
  ...Object.entries({
    perspective: [{ fovY: 1, aspect: 1, near: 1, far: 2 }],
    frustum: [volume],
    orthographic: [volume],
    oblique: [{ ...volume, direction: [1, 1, 1], viewPlane: -1 }],
    viewMapping: [
      {
        projection: 'perspective',
        window: volume,
        referencePoint: [0, 0, 5],
        viewPlane: 0,
        frontPlane: 1,
        backPlane: -1,
      },
    ],
    lookAt: [
      [0, 0, 5],
      [0, 0, 0],
      [0, 1, 0],
    ],
    rotation: [[0, 0, 1], 1, [0, 0, 0]],
    scaling: [[1, 2, 3]],
    shear: [{ normal: [0, 0, 1], direction: [1, 0, 0], factor: 1 }],
    multiply: [IDENTITY, IDENTITY],
    invert: [IDENTITY],
    formatMatrix: [IDENTITY, 6],
    isAffine: [IDENTITY, 1e-6],
    isOrthogonal: [IDENTITY, 1e-6],
    isParallel: [X, X, 1e-6],
    isCoincident: [X, X, 1e-6],
    isProjectivelyEqual: [[1, 0, 0, 1], [2, 0, 0, 2], 1e-6],
    isOnLine: [X, line, 1e-6],
    isOnPlane: [X, [1, 0, 0, 1], 1e-6],
    intersectLinePlane: [line, [1, 0, 0, 1], 1e-6],
    decomposeRigid: [IDENTITY, 1e-5],
    unproject: [view, [1, 1, 0.5]],
    pickRay: [view, [1, 1]],
  }).map(([name, args]) => [name, clipspace[name], args]),
])('%s throws nothing but a ClipspaceError', (_, call, args) => {
  const raw = args.flatMap((arg, i) =>
    Array.from(spoilt(arg, `argument ${i}`)).flatMap(([path, value]) => {
      try {
        call(...args.with(i, value));
      } catch (error) {
        if (!(error instanceof ClipspaceError)) return `${path}: ${error.message}`;
      }
      return [];
    }),
  );
  expect(raw).toEqual([]);
});

test('skin weights that are no attribute are refused, and a pick of the wrong shape is a mismatch', () => {
  expect(() => transformCpu({ ...geometry, skin: { ...geometry.skin, weights: NaN } }, view)).toThrow(
    /skin.weights is NaN/,
  );
  for (const [path, picked] of spoilt(result.picked, 'picked'))
    if (picked !== undefined && !/primitive = 0$|point = undefined$/.test(path))
      expect(verify(geometry, view, { picked }).ok, path).toBe(false);
});

test('a detached array is refused by its name, even where an empty one would do', () => {
  const gone = detached(new Float32Array(16));
  const run = (changes, options) => () =>
    transformCpu(geometry, { ...view, ...changes }, { outputs: OUTPUTS, ...options });
  expectError(run({ projection: gone }), 'invalid-argument', /view.projection .*detached/);
  expectError(run({ region: gone }), 'invalid-argument', /view.region .*detached/);
  expectError(
    run({ occluder: { ...view.occluder, data: gone } }),
    'invalid-argument',
    /occluder.data .*detached/,
  );
  expectError(run({ instanceSize: gone }), 'invalid-argument', /view.instanceSize .*detached/);
  expectError(run({}, { into: { ...result, window: gone } }), 'invalid-argument', /into.window .*detached/);
  expectError(() => job.update({ morph: gone }), 'invalid-argument', /morph.weights .*detached/);
});

test('a BigInt or a Symbol in the place of a number is refused by its name', () => {
  for (const x of [1n, Symbol('x')]) {
    const viewport = { ...view.viewport, x };
    expectError(
      () => transformCpu(geometry, { ...view, viewport }),
      'invalid-argument',
      /viewport.x is (1n|Symbol)/,
    );
  }
});
