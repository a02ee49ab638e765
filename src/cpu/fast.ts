import type { Geometry } from '../geometry/geometry.ts';
import { hasWideInput } from '../geometry/mesh.ts';
import type { Output, Result, TransformOptions } from '../geometry/outputs.ts';
import type { View } from '../viewing/view.ts';
import type { Sweep } from './collector.ts';
import { transformDirectly } from './direct.ts';
import { sweepPlainly } from './reference.ts';
import { runGeometry } from './run.ts';
import { sweepWithSimd } from './simd.ts';
import { loadSimd } from './wasm.ts';

export const sweepQuickly: Sweep = (mesh, ...rest) => {
  const inF32 = !hasWideInput(mesh) && mesh.normals?.bytes !== 8;
  (inF32 && loadSimd() ? sweepWithSimd : sweepPlainly)(mesh, ...rest);
};

/**
 * The pipeline on the CPU, synchronously, with f32 results: for machines without WebGPU, and for jobs too small to
 * repay a round trip. It uses WebAssembly SIMD. A plain f64 loop serves `'float64x3'`, and pages that forbid WebAssembly.
 */
export function transformCpu<O extends Output = 'window' | 'codes'>(
  geometry: Geometry,
  view: View,
  options: TransformOptions<O> = {},
): Result<O> {
  return (transformDirectly(geometry, view, options) ??
    runGeometry(geometry, view, options, { floats: Float32Array, sweep: sweepQuickly })) as Result<O>;
}
