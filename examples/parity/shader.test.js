import { lookAt, perspective, translation } from 'clipspace';
import { capture } from 'clipspace/capture';
import { assertVerified } from 'clipspace/testing';
import { expect, test } from 'vitest';
import code from './shader.wgsl?raw';

test('my shader puts every vertex where the reference does', async () => {
  const device = await (await navigator.gpu.requestAdapter()).requestDevice();
  const data = Float32Array.from({ length: 3 * 1000 }, (_, i) => 2 * Math.sin(i * i));
  const layout = { arrayStride: 12, attributes: [{ shaderLocation: 0, format: 'float32x3', offset: 0 }] };
  const camera = {
    projection: perspective({ fovY: 1, aspect: 16 / 9, near: 0.1, far: 100 }),
    orientation: lookAt([13, 2, 8], [10, 0, 0], [0, 1, 0]),
    model: translation([10, 0, 0]),
  };
  const draw = { code, buffers: [{ layout, data }], bindings: { camera }, count: 1000 };
  const { clip } = await capture(device, draw);

  const geometry = { positions: { data, format: 'float32x3' } };
  const view = { ...camera, viewport: { width: 1920, height: 1080 } };
  expect(assertVerified(geometry, view, { clip }, { matrices: 'separate' }).unchecked).toBe(0);
});
