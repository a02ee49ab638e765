// The three CPU libraries, each called for every vertex with no allocation in the loop.
import { vec4 as glVec4 } from 'gl-matrix';
import { Matrix4, Vector4 } from 'three';
import { vec4 } from 'wgpu-matrix';
import type { Contender } from '../race.ts';
import { HEIGHT, MATRIX, WIDTH } from '../scene.ts';
import { onCpu } from './clipspace.ts';

/** None of them has clip codes or a viewport, so all share these. */
function finish(
  window: Float32Array,
  codes: Uint32Array,
  i: number,
  x: number,
  y: number,
  z: number,
  w: number,
): void {
  codes[i] =
    +(x < -w) |
    (+(x > w) << 1) |
    (+(y < -w) << 2) |
    (+(y > w) << 3) |
    (+(z < 0) << 4) |
    (+(z > w) << 5) |
    (+(w <= 0) << 6);
  if (w <= 0) return void window.fill(0, 4 * i, 4 * i + 4);
  const q = 1 / w;
  window[4 * i] = (x * q + 1) * (WIDTH / 2);
  window[4 * i + 1] = (1 - y * q) * (HEIGHT / 2);
  window[4 * i + 2] = z * q;
  window[4 * i + 3] = q;
}

function withGlMatrix(xyzw: Float32Array, window: Float32Array, codes: Uint32Array): void {
  const v = glVec4.create();
  for (let i = 0; i < codes.length; i++) {
    glVec4.set(v, xyzw[4 * i], xyzw[4 * i + 1], xyzw[4 * i + 2], xyzw[4 * i + 3]);
    glVec4.transformMat4(v, v, MATRIX);
    finish(window, codes, i, v[0], v[1], v[2], v[3]);
  }
}

function withWgpuMatrix(xyzw: Float32Array, window: Float32Array, codes: Uint32Array): void {
  const v = vec4.create();
  for (let i = 0; i < codes.length; i++) {
    vec4.set(xyzw[4 * i], xyzw[4 * i + 1], xyzw[4 * i + 2], xyzw[4 * i + 3], v);
    vec4.transformMat4(v, MATRIX, v);
    finish(window, codes, i, v[0], v[1], v[2], v[3]);
  }
}

function withThree(xyzw: Float32Array, window: Float32Array, codes: Uint32Array): void {
  const [v, m] = [new Vector4(), new Matrix4().fromArray(MATRIX)];
  for (let i = 0; i < codes.length; i++) {
    v.fromArray(xyzw, 4 * i).applyMatrix4(m);
    finish(window, codes, i, v.x, v.y, v.z, v.w);
  }
}

export function cpuLibraries(xyzw: Float32Array): Contender[] {
  return [
    onCpu('gl-matrix', 'yardstick', xyzw, withGlMatrix),
    onCpu('wgpu-matrix', 'peer', xyzw, withWgpuMatrix),
    onCpu('three.js Vector4', 'peer', xyzw, withThree),
  ];
}
