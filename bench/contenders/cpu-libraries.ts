// These functions do the standard job with three CPU libraries. Each is called for every vertex, with no
// allocation in the loop.
import { vec4 as glVec4 } from 'gl-matrix';
import { Matrix4, Vector4 } from 'three';
import { vec4 } from 'wgpu-matrix';
import { HEIGHT, MODEL_TO_CLIP, WIDTH } from '../scene.ts';

/** Stores the clip code and the window position of vertex `i`. None of the libraries has either, so all share this. */
// eslint-disable-next-line max-params -- This runs for every vertex, and must not allocate.
function storeVertex(
  window: Float32Array,
  codes: Uint32Array,
  i: number,
  x: number,
  y: number,
  z: number,
  w: number,
): void {
  /* eslint-disable no-implicit-coercion -- In this hot loop, a unary plus makes each test a bit with no branch. */
  codes[i] =
    +(x < -w) |
    (+(x > w) << 1) |
    (+(y < -w) << 2) |
    (+(y > w) << 3) |
    (+(z < 0) << 4) |
    (+(z > w) << 5) |
    (+(w <= 0) << 6);
  /* eslint-enable no-implicit-coercion */
  if (w <= 0) {
    window.fill(0, 4 * i, 4 * i + 4);
    return;
  }
  const inverseW = 1 / w;
  window[4 * i] = (x * inverseW + 1) * (WIDTH / 2);
  window[4 * i + 1] = (1 - y * inverseW) * (HEIGHT / 2);
  window[4 * i + 2] = z * inverseW;
  window[4 * i + 3] = inverseW;
}

export function transformWithGlMatrix(xyzw: Float32Array, window: Float32Array, codes: Uint32Array): void {
  const v = glVec4.create();
  for (let i = 0; i < codes.length; i++) {
    glVec4.set(v, xyzw[4 * i], xyzw[4 * i + 1], xyzw[4 * i + 2], xyzw[4 * i + 3]);
    glVec4.transformMat4(v, v, MODEL_TO_CLIP);
    storeVertex(window, codes, i, v[0], v[1], v[2], v[3]);
  }
}

export function transformWithWgpuMatrix(xyzw: Float32Array, window: Float32Array, codes: Uint32Array): void {
  const v = vec4.create();
  for (let i = 0; i < codes.length; i++) {
    vec4.set(xyzw[4 * i], xyzw[4 * i + 1], xyzw[4 * i + 2], xyzw[4 * i + 3], v);
    vec4.transformMat4(v, MODEL_TO_CLIP, v);
    storeVertex(window, codes, i, v[0], v[1], v[2], v[3]);
  }
}

export function transformWithThree(xyzw: Float32Array, window: Float32Array, codes: Uint32Array): void {
  const v = new Vector4();
  const matrix = new Matrix4().fromArray(MODEL_TO_CLIP);
  for (let i = 0; i < codes.length; i++) {
    v.fromArray(xyzw, 4 * i).applyMatrix4(matrix);
    storeVertex(window, codes, i, v.x, v.y, v.z, v.w);
  }
}
