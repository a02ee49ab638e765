import { afterEach, expect, test, vi } from 'vitest';
import { identity, transformCpu, verify } from 'clipspace';
import { loadSimd } from '../src/cpu/wasm.ts';
import { expectError } from './support/checks.ts';
import { randomMorph, randomSkin } from './support/poses.ts';
import { camera, cloud, flat, PER_VERTEX, randomInstances } from './support/scenes.ts';

afterEach(() => vi.unstubAllGlobals());
const outputs = [...PER_VERTEX, 'normals'];
const scene = (count) =>
  cloud(count, 1, 6, { normals: cloud(count, 2).positions, instances: randomInstances(2, 1) });

test('the per-vertex outputs come from the SIMD kernel, right at every edge of a block', () => {
  const kernel = vi.spyOn(loadSimd().run, 'vertices');
  for (const count of [1, 3, 5, 2047, 2048, 2049, 20001]) {
    kernel.mockClear();
    expect(
      verify(scene(count), camera(), transformCpu(scene(count), camera(), { outputs })).mismatches,
    ).toEqual([]);
    expect(kernel).toHaveBeenCalled();
  }
});

test('quantised formats and poses are worked out in the kernel', () => {
  const kernels = ['unpack', 'morph', 'skin'].map((name) => vi.spyOn(loadSimd().run, name));
  const positions = {
    data: Int16Array.from(cloud(5000).positions.data, (value) => 5000 * value),
    format: 'snorm16x3',
  };
  const geometry = { positions, normals: positions, morph: randomMorph(5000, 2), skin: randomSkin(5000, 2) };
  expect(verify(geometry, camera(), transformCpu(geometry, camera(), { outputs })).mismatches).toEqual([]);
  for (const kernel of kernels) expect(kernel).toHaveBeenCalled();
});

const JOINT_KINDS = ['uint8', 'sint8', 'uint16', 'sint16', 'uint32', 'sint32', 'float16', 'float32'];

test('a skin is right in every format and width, with a morph and normals', () => {
  const count = 200;
  const base = cloud(count, 1, 6, { normals: cloud(count, 2).positions, morph: randomMorph(count, 2) });
  for (const [i, joints] of JOINT_KINDS.entries()) {
    for (const [k, width] of ['', 'x2', 'x3', 'x4'].entries()) {
      const weights = ['float32', 'unorm8', 'unorm16', undefined][(i + k) % 4];
      const formats = [joints + width, weights && weights + width];
      const geometry = { ...base, skin: randomSkin(count, i, 100, formats) };
      const result = transformCpu(geometry, camera(), { outputs });
      expect(verify(geometry, camera(), result).mismatches, formats.join()).toEqual([]);
    }
  }
});

test('an interleaved skin gives the bits of a packed one, at any stride and among NaNs', () => {
  const count = 2050;
  const positions = { data: cloud(count).positions.data.subarray(0, 3 * count), format: 'float32x3' };
  const skin = randomSkin(count, 3);
  const wanted = transformCpu({ positions, skin }, camera());
  for (const stride of [37, 72, 256, 260]) {
    const data = new Uint8Array(stride * count).fill(255);
    const place = (numbers, format, offset) => {
      const bytes = new Uint8Array(numbers.buffer, numbers.byteOffset, numbers.byteLength);
      const size = bytes.length / count;
      for (let i = 0; i < count; i++) data.set(bytes.subarray(i * size, (i + 1) * size), offset + i * stride);
      return { data, format, offset, stride, count };
    };
    const joints = place(Uint16Array.from(skin.joints.data), 'uint16x4', 13);
    const weights = place(Float32Array.from(skin.weights.data), 'float32x4', 21);
    const geometry = { positions: place(positions.data, 'float32x3', 0), skin: { ...skin, joints, weights } };
    expect(transformCpu(geometry, camera())).toEqual(wanted);
  }
});

test('a joint of no weight spoils nothing, and a vertex with no weights is zeros even if it is NaN', () => {
  const matrices = new Float32Array([...Array(16).fill(NaN), ...identity()]);
  const geometry = {
    positions: { data: [1, 2, 3, NaN, 0, 0], format: 'float32x3' },
    skin: {
      joints: { data: new Float32Array([0, 1, -7, NaN, 1, 1, 1, 1]), format: 'float32x4' },
      weights: { data: [0, 0.5, -0, 0, 0, 0, 0, 0], format: 'float32x4' },
      matrices,
    },
  };
  const { clip } = transformCpu(geometry, { ...flat(), projection: identity() }, { outputs: ['clip'] });
  expect([...clip]).toEqual([1, 2, 3, 1, 0, 0, 0, 0]);
});

test('weights are added in order, so two that cancel do not swallow the last', () => {
  const geometry = {
    positions: { data: [1, 2, 3], format: 'float32x3' },
    skin: {
      joints: { data: [0, 0, 0, 0], format: 'uint8x4' },
      weights: { data: [0, 1e20, -1e20, 2], format: 'float32x4' },
      matrices: new Float32Array(identity()),
    },
  };
  const { clip } = transformCpu(geometry, { ...flat(), projection: identity() }, { outputs: ['clip'] });
  expect([...clip]).toEqual([1, 2, 3, 1]);
});

test('a bad joint is found in any place and format, after good ones', () => {
  for (const kind of JOINT_KINDS) {
    const bad = [7, ...(kind.startsWith('uint') ? [] : [-1]), ...(kind.startsWith('float') ? [0.5] : [])];
    for (const width of [2, 4]) {
      for (let k = 0; k < width; k++) {
        for (const joint of bad) {
          const joints = { data: Array(5 * width).fill(6), format: `${kind}x${width}` };
          const weights = { data: Array(5 * width).fill(1), format: `float32x${width}` };
          joints.data[4 * width + k] = joint;
          const geometry = cloud(5, 1, 6, { skin: { joints, weights, matrices: randomInstances(7, 1) } });
          expect(() => transformCpu(geometry, camera())).toThrow(`Joint ${k} of vertex 4`);
        }
      }
    }
  }
});

test('the short way for small calls gives the bits of the long way, whatever came before', () => {
  for (const count of [1, 100, 100, 2048]) {
    const geometry = cloud(count, count);
    geometry.positions.data[0] = NaN;
    const wanted = transformCpu({ ...geometry, topology: 'point-list' }, camera());
    transformCpu(geometry, camera({ convention: 'opengl', clipPlanes: [[1, 0, 0, 0]] }));
    expect(transformCpu(geometry, camera())).toEqual(wanted);
  }
});

test('into is filled again', () => {
  const into = transformCpu(cloud(99, 2), camera());
  expect(transformCpu(cloud(99), camera(), { into }).window).toBe(into.window);
  expect(verify(cloud(99), camera(), into).ok).toBe(true);
});

test('without WebAssembly, a plain loop gives f32 results that verify', async () => {
  vi.resetModules();
  const fresh = await import('clipspace');
  vi.stubGlobal('WebAssembly', undefined);
  const result = fresh.transformCpu(scene(500), camera(), { outputs });
  expect((await import('../src/cpu/wasm.ts')).loadSimd()).toBe(null);
  expect(result.window).toBeInstanceOf(Float32Array);
  expect(verify(scene(500), camera(), result).mismatches).toEqual([]);
});

test('a list that finds no memory is an error of our own', () => {
  const geometry = cloud(9000, 1, 1);
  const { visible } = transformCpu(geometry, camera(), { outputs: ['visible'] });
  for (const output of ['visible', 'clipped']) {
    // The codes, and then the list itself.
    for (const length of [9000, visible.length]) {
      const refusing = (type) =>
        new Proxy(type, {
          construct(target, args) {
            if (args[0] === length) throw new RangeError('Array buffer allocation failed');
            return new target(...args);
          },
        });
      vi.stubGlobal('Uint32Array', refusing(Uint32Array));
      expectError(() => transformCpu(geometry, camera(), { outputs: [output] }), 'out-of-memory');
      vi.unstubAllGlobals();
    }
  }
});
