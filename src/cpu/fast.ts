import type { Geometry } from '../geometry/geometry.ts';
import { meshOf } from '../geometry/mesh.ts';
import {
  isPerVertex,
  type Output,
  outputsOf,
  type Result,
  type TransformOptions,
  vertexArrays,
} from '../geometry/outputs.ts';
import type { View } from '../viewing/view.ts';
import { Tracer } from './tracer.ts';
import { transformPlainly } from './reference.ts';
import { loadSimd, transformBlocks } from './simd.ts';

/**
 * The pipeline on the CPU, synchronously, with f32 results: for machines without WebGPU, and for jobs too small to
 * repay a round trip. Per-vertex outputs use WebAssembly SIMD. A plain f64 loop serves `'float64x3'`, calls that ask
 * for `visible`, `clipped` or `bounds`, and pages that forbid WebAssembly.
 */
export function transformCpu<O extends Output = 'window' | 'codes'>(
  geometry: Geometry,
  view: View,
  options: TransformOptions<O> = {},
): Result<O> {
  const mesh = meshOf(geometry);
  const outputs = outputsOf(options, mesh);
  const inF32 = mesh.positions.bytes < 8 && mesh.normals?.bytes !== 8;
  const simd = inF32 && outputs.every(isPerVertex) && loadSimd();
  if (!simd)
    return transformPlainly<Float32Array>(mesh, view, outputs, Float32Array, options.into) as Result<O>;

  const tracer = new Tracer(mesh, view, outputs.includes('normals'));
  const result = vertexArrays<Float32Array>(mesh, outputs, Float32Array, options.into);
  transformBlocks(simd, mesh, tracer, result);
  return result as Result<O>;
}
