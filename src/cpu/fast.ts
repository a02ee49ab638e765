// The fast path on the CPU, which chooses among the direct call, the SIMD sweep and the plain sweep.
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

/** Sweeps with the SIMD kernel where there is one and f32 is enough for the input, and otherwise in f64. */
export const sweepQuickly: Sweep = (mesh, tracer, stages, visit) => {
  const needsF64 = hasWideInput(mesh) || mesh.normals?.bytes === 8;
  const sweep = !needsF64 && loadSimd() ? sweepWithSimd : sweepPlainly;
  sweep(mesh, tracer, stages, visit);
};

/**
 * Runs the pipeline on the CPU, synchronously, with f32 results. It is for machines without WebGPU, and for jobs too
 * small to repay a round trip. It uses WebAssembly SIMD. A plain f64 loop serves `'float64x3'`, and pages that forbid
 * WebAssembly.
 *
 * @param geometry - The vertices and their primitives, in arrays and not in a `GPUBuffer`.
 * @param view - The matrices and the viewport, with any clip planes, cursor or region.
 * @param options - The `outputs` to compute, by default `['window', 'codes']`; and an earlier result to fill again, as
 *   `into`.
 * @returns The outputs that were asked for. The arrays are yours to keep.
 * @example
 * ```ts
 * const { window, codes } = transformCpu(geometry, view);
 * if (codes[0] === 0) console.log(`Vertex 0 is at pixel ${window[0]}, ${window[1]}.`);
 * ```
 */
export function transformCpu<O extends Output = 'window' | 'codes'>(
  geometry: Geometry,
  view: View,
  options: TransformOptions<O> = {},
): Result<O> {
  const direct = transformDirectly(geometry, view, options);
  if (direct) return direct as Result<O>;
  const path = { floats: Float32Array, sweep: sweepQuickly };
  return runGeometry(geometry, view, options, path) as Result<O>;
}
