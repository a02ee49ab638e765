import { describe, expect, test } from 'vitest';
import { createEngine, scaling, transformCpu, transformReference, verify } from 'clipspace';
import { expectError } from './support/checks.ts';
import { camera, cloud, IDENTITY, xyz } from './support/scenes.ts';

const floats = (length, more) => ({
  positions: { data: new Float32Array(length), format: 'float32x3', ...more },
});

const BAD_GEOMETRY = [
  [
    floats(10),
    'invalid-geometry',
    /^positions.data holds 10 floats, which is not a whole number of 'float32x3' vertices. Check the format, or pass count.$/,
  ],
  [floats(13, { stride: 24 }), 'invalid-geometry', /whole number/],
  [floats(9, { format: undefined }), 'invalid-geometry', /positions.format is undefined/],
  [floats(9, { format: 'float64x4' }), 'invalid-geometry', /'float64x4'.*'snorm16x3'/],
  [floats(9, { count: 4 }), 'invalid-geometry', /needs 48 bytes.*has 36/],
  [floats(9, { count: 1.5 }), 'invalid-argument', /positions.count/],
  [floats(9, { stride: 8 }), 'invalid-geometry', /stride is 8/],
  [floats(3, { stride: 2 ** 22 }), 'limit-exceeded', /65536/],
  [floats(9, { stride: 0 }), 'invalid-geometry', /count/],
  [floats(9, { offset: -4 }), 'invalid-argument', /positions.offset/],
  [floats(9, { offset: 40 }), 'invalid-geometry', /offset 40/],
  [floats(0, { data: new Set([1]) }), 'invalid-geometry', /data is Set.*typed array/],
  [floats(0, { data: [[1, 2, 3]] }), 'invalid-geometry', /data\[0\] is \[1, 2, 3\].*flat/],
  [floats(0, { data: [1, 256, 3], format: 'uint8x3' }), 'invalid-geometry', /data\[1\] is 256.*Uint8Array/],
  [floats(0, { data: [0.5, 0, 0], format: 'snorm16x3' }), 'invalid-geometry', /data\[0\] is 0.5.*whole/],
  [floats(0, { data: new Float64Array(3) }), 'invalid-geometry', /Float64Array.*misread/],
  [{ positions: new Float32Array(9) }, 'invalid-geometry', /\{ data, format \}/],
  [undefined, 'invalid-argument', /geometry/],
  [{ ...floats(9), topology: 'quads' }, 'invalid-argument', /topology is 'quads'/],
  [{ ...floats(9), indices: new Float32Array(3) }, 'invalid-geometry', /is Float32Array.*Uint16Array/],
  [{ ...floats(9), indices: [0, 1.5] }, 'invalid-geometry', /indices\[1\] is 1.5/],
  [{ ...floats(9), indices: new Int32Array([0, -1]) }, 'index-out-of-range', /indices\[1\] is -1/],
  [
    { ...floats(9), indices: new Uint32Array([0, 1, 2, 3]) },
    'index-out-of-range',
    /indices\[3\] is 3.*below 3/,
  ],
  [
    { ...floats(9), indices: new Uint16Array([0, 0xffff]), topology: 'line-list' },
    'index-out-of-range',
    /indices\[1\]/,
  ],
  [{ ...floats(9), instances: new Float32Array(17) }, 'invalid-geometry', /instances.*17 floats/],
  [{ ...floats(9), normals: floats(6).positions }, 'invalid-geometry', /normals holds 2/],
  [
    { ...floats(3, { stride: 0, count: 2 ** 31 }), instances: new Float32Array(48) },
    'limit-exceeded',
    /4294967295/,
  ],
];

const BAD_VIEWS = [
  [{ projection: IDENTITY.slice(1) }, 'invalid-argument', /view.projection is Array\(15\). Pass 16 numbers/],
  [{ model: IDENTITY.with(3, NaN) }, 'invalid-argument', /view.model\[3\] is NaN/],
  [{ model: scaling([1e40, 1, 1]) }, 'invalid-argument', /composite.*3.4e\+38/],
  [{ viewport: undefined }, 'invalid-argument', /view.viewport/],
  [{ viewport: { width: -1, height: 1 } }, 'invalid-argument', /viewport.width is -1/],
  [{ viewport: { width: 1, height: 1, origin: 'top' } }, 'invalid-argument', /origin is 'top'/],
  [{ viewport: { width: '1', height: 1 } }, 'invalid-argument', /viewport.width is '1'/],
  [{ viewport: { width: 1, height: 1, x: NaN } }, 'invalid-argument', /viewport.x is NaN/],
  [{ convention: 'vulkan' }, 'invalid-argument', /convention is 'vulkan'/],
  [{ limits: { min: [0, 0, 0], max: [-1, 1, 1] } }, 'invalid-volume', /limits.min\[0\]/],
  [{ clipPlanes: Array(9).fill([1, 0, 0, 0]) }, 'limit-exceeded', /9 planes.*8/],
  [{ clipPlanes: [[1, 0, 0]] }, 'invalid-argument', /clipPlanes\[0\]/],
];

const BAD_OPTIONS = [
  [{ outputs: ['screen'] }, 'invalid-argument', /outputs\[0\] is 'screen'.*'window'/],
  [{ outputs: 'window' }, 'invalid-argument', /array/],
  [{ outputs: ['normals'] }, 'invalid-geometry', /geometry.normals/],
  [{ passes: 'four' }, 'invalid-argument', /passes/],
  [{ into: { window: new Float32Array(4), codes: new Uint32Array(3) } }, 'invalid-argument', /into.window/],
];

describe.each([
  ['transformReference', transformReference],
  ['transformCpu', transformCpu],
  ['verify', (geometry, view) => verify(geometry, view, { codes: [] })],
])('%s', (name, run) => {
  test.each(BAD_GEOMETRY)('refuses bad geometry %#', (geometry, code, message) =>
    expectError(() => run(geometry, camera()), code, message),
  );
  test.each(BAD_VIEWS)('refuses bad view %#', (fields, code, message) =>
    expectError(() => run(cloud(3), { ...camera(), ...fields }), code, message),
  );
  if (name !== 'verify')
    test.each(BAD_OPTIONS)('refuses bad options %#', (options, code, message) =>
      expectError(() => run(cloud(3), camera(), options), code, message),
    );
});

test('the last vertex of interleaved data needs no padding after it', () => {
  const counts = [
    floats(9, { stride: 24 }),
    floats(12, { stride: 24, offset: 12 }),
    floats(0, { stride: 24, offset: 12 }),
    floats(10, { count: 3 }),
  ];
  expect(counts.map((geometry) => transformCpu(geometry, camera()).codes.length)).toEqual([2, 2, 0, 3]);
});

test('vertices left over at the end of a list make no primitive', () => {
  const geometry = xyz(Array(15).fill(0), { topology: 'triangle-list' });
  expect([...transformReference(geometry, camera(), { outputs: ['visible'] }).visible]).toEqual([0]);
});

test('with no WebGPU, the error says what to do instead', async () => {
  await expect(createEngine()).rejects.toMatchObject({
    code: 'no-webgpu',
    message: expect.stringContaining('transformCpu'),
  });
  await expect(createEngine({ device: {} })).rejects.toMatchObject({ code: 'invalid-argument' });
});
