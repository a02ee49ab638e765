// The reference path: the tracer, run on one vertex after another.
import type { Geometry } from '../geometry/geometry.ts';
import { vertexCount } from '../geometry/mesh.ts';
import type { Output, Result, TransformOptions } from '../geometry/outputs.ts';
import type { View } from '../viewing/view.ts';
import type { Sweep } from './collector.ts';
import { runGeometry } from './run.ts';

const BLOCK_VERTICES = 1024;

/** Sweeps a vertex at a time, in f64. It fills in every stage, whichever were asked for. */
export const sweepPlainly: Sweep = (mesh, tracer, _stages, visit) => {
  const total = tracer.part?.length ?? vertexCount(mesh);
  const capacity = Math.min(BLOCK_VERTICES, total);
  const clip = new Float64Array(4 * capacity);
  const codes = new Uint32Array(capacity);
  const ndc = new Float64Array(4 * capacity);
  const window = new Float64Array(4 * capacity);
  const normals = new Float64Array(4 * capacity);

  for (let first = 0; first < total; first += BLOCK_VERTICES) {
    const count = Math.min(BLOCK_VERTICES, total - first);
    for (let vertex = 0; vertex < count; vertex++) {
      tracer.seek(first + vertex);
      codes[vertex] = tracer.code;
      for (let i = 0; i < 4; i++) {
        const at = 4 * vertex + i;
        clip[at] = tracer.clip[i];
        ndc[at] = tracer.ndc[i];
        window[at] = tracer.window[i];
        normals[at] = tracer.normals[i];
      }
    }
    visit({ first, count, clip, codes, ndc, window, normals });
  }
};

/**
 * Runs the pipeline in plain f64. It is the standard that `verify` holds every other path to.
 *
 * @param geometry - The vertices and their primitives, in arrays and not in a `GPUBuffer`.
 * @param view - The matrices and the viewport, with any clip planes, cursor or region.
 * @param options - The `outputs` to compute, by default `['window', 'codes']`; and an earlier result to fill again, as
 *   `into`.
 * @returns The outputs that were asked for, with their floats in `Float64Array`s.
 */
export function transformReference<O extends Output = 'window' | 'codes'>(
  geometry: Geometry,
  view: View,
  options: TransformOptions<O, Float64Array> = {},
): Result<O, Float64Array> {
  const path = { floats: Float64Array, sweep: sweepPlainly };
  return runGeometry(geometry, view, options, path) as Result<O, Float64Array>;
}
