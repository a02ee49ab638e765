import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { lookAt, perspective, translation, verify } from 'clipspace';
import { capture } from 'clipspace/capture';
import { device } from './device.js';

test('my shader puts every vertex where the reference does', async () => {
  const data = Float32Array.from({ length: 3 * 10_000 }, (_, i) => 6 * Math.sin(i * i));
  const model = translation([100, 0, 0]);
  const orientation = lookAt([100, 2, 8], [100, 0, 0], [0, 1, 0]);
  const projection = perspective({ fovY: 1, aspect: 16 / 9, near: 0.1, far: 100 });
  const layout = { arrayStride: 12, attributes: [{ shaderLocation: 0, format: 'float32x3', offset: 0 }] };
  const { clip } = await capture(device, {
    code: readFileSync(new URL('shader.wgsl', import.meta.url), 'utf8'),
    buffers: [{ layout, data }],
    bindings: { camera: Float32Array.of(...projection, ...orientation, ...model) },
    count: 10_000,
  });
  const view = { model, orientation, projection, viewport: { width: 1920, height: 1080 } };
  const verdict = verify(
    { positions: { data, format: 'float32x3' } },
    view,
    { clip },
    { matrices: 'separate' },
  );
  assert.deepEqual(verdict.mismatches, []);
});
