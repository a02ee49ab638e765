import { afterEach, expect, test, vi } from 'vitest';
import { transformCpu, verify } from 'clipspace';
import { loadSimd } from '../src/cpu/wasm.ts';
import { expectError } from './support/checks.ts';
import { randomMorph, randomSkin } from './support/poses.ts';
import { camera, cloud, PER_VERTEX, randomInstances } from './support/scenes.ts';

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
