import { afterEach, expect, test, vi } from 'vitest';
import { transformCpu, verify } from 'clipspace';
import { loadSimd } from '../src/cpu/simd.ts';
import { expectError } from './support/checks.ts';
import { camera, cloud, PER_VERTEX, randomInstances } from './support/scenes.ts';

afterEach(() => vi.unstubAllGlobals());
const outputs = [...PER_VERTEX, 'normals'];
const scene = (count) =>
  cloud(count, 1, 6, { normals: cloud(count, 2).positions, instances: randomInstances(2, 1) });

test('the per-vertex outputs come from the SIMD kernel, right at every edge of a block', () => {
  const kernel = vi.spyOn(loadSimd(), 'vertices');
  for (const count of [1, 3, 5, 8191, 8192, 8193, 20001]) {
    kernel.mockClear();
    expect(
      verify(scene(count), camera(), transformCpu(scene(count), camera(), { outputs })).mismatches,
    ).toEqual([]);
    expect(kernel).toHaveBeenCalled();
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
  expect((await import('../src/cpu/simd.ts')).loadSimd()).toBe(null);
  expect(result.window).toBeInstanceOf(Float32Array);
  expect(verify(scene(500), camera(), result).mismatches).toEqual([]);
});

test('a list that finds no memory is an error of our own', () => {
  const geometry = cloud(9000, 1, 1);
  for (const output of ['visible', 'clipped']) {
    for (const most of [5000, 9000]) {
      const refusing = (type) =>
        new Proxy(type, {
          construct(target, args) {
            if (args[0] > most) throw new RangeError('Array buffer allocation failed');
            return new target(...args);
          },
        });
      vi.stubGlobal('Uint32Array', refusing(Uint32Array));
      expectError(() => transformCpu(geometry, camera(), { outputs: [output] }), 'out-of-memory');
      vi.unstubAllGlobals();
    }
  }
});
