import type { Geometry } from '../geometry/geometry.ts';
import { vertexCount } from '../geometry/mesh.ts';
import type { Output, Result, TransformOptions } from '../geometry/outputs.ts';
import type { View } from '../viewing/view.ts';
import type { Sweep } from './collector.ts';
import { runGeometry } from './run.ts';

const BLOCK = 1024;

/** A vertex at a time, in f64. */
export const sweepPlainly: Sweep = (mesh, tracer, _, visit) => {
  const total = tracer.part?.length ?? vertexCount(mesh);
  const [clip, ndc, window, normals] = [0, 1, 2, 3].map(() => new Float64Array(4 * Math.min(BLOCK, total)));
  const codes = new Uint32Array(Math.min(BLOCK, total));
  for (let first = 0; first < total; first += BLOCK) {
    const count = Math.min(BLOCK, total - first);
    for (let vertex = 0; vertex < count; vertex++) {
      tracer.seek(first + vertex);
      codes[vertex] = tracer.code;
      for (let i = 0, at = 4 * vertex; i < 4; i++, at++) {
        clip[at] = tracer.clip[i];
        ndc[at] = tracer.ndc[i];
        window[at] = tracer.window[i];
        normals[at] = tracer.normals[i];
      }
    }
    visit({ first, count, clip, codes, ndc, window, normals });
  }
};

/** The pipeline in plain f64: the standard that `verify` holds every other path to. */
export function transformReference<O extends Output = 'window' | 'codes'>(
  geometry: Geometry,
  view: View,
  options: TransformOptions<O, Float64Array> = {},
): Result<O, Float64Array> {
  const path = { floats: Float64Array, sweep: sweepPlainly };
  return runGeometry(geometry, view, options, path) as Result<O, Float64Array>;
}
