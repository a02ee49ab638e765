import type { Geometry } from '../geometry/geometry.ts';
import { allocate, type ArrayType } from '../geometry/memory.ts';
import { type Mesh, meshOf, vertexCount } from '../geometry/mesh.ts';
import {
  type FloatArray,
  isPerPrimitive,
  type Output,
  type Outputs,
  outputsOf,
  type Result,
  type TransformOptions,
  vertexArrays,
} from '../geometry/outputs.ts';
import { arrayOf } from '../geometry/decode.ts';
import type { View } from '../viewing/view.ts';
import { Tracer } from './tracer.ts';
import { clippedPieces, visiblePrimitives } from './primitives.ts';

/** The whole pipeline, a vertex at a time in f64, stored in arrays of the given type. */
export function transformPlainly<F extends FloatArray>(
  mesh: Mesh,
  view: View,
  outputs: Output[],
  floats: ArrayType<F>,
  into?: Partial<Outputs<F>>,
): Partial<Outputs<F>> {
  const tracer = new Tracer(mesh, view, outputs.includes('normals'));
  const withPrimitives = outputs.some(isPerPrimitive);
  if (withPrimitives && mesh.indices) arrayOf(mesh.indices); // Refuses a GPUBuffer before `into` is touched.
  const result = vertexArrays(mesh, outputs, floats, into);
  const count = vertexCount(mesh);
  const codes = result.codes ?? (withPrimitives ? allocate(Uint32Array, count, 'the clip codes') : undefined);
  const { clip, ndc, window, normals } = result;
  const min: [number, number, number] = [Infinity, Infinity, Infinity];
  const max: [number, number, number] = [-Infinity, -Infinity, -Infinity];

  for (let vertex = 0; vertex < count; vertex++) {
    tracer.seek(vertex);
    if (codes) codes[vertex] = tracer.code;
    for (let i = 0, at = 4 * vertex; i < 4; i++, at++) {
      if (clip) clip[at] = tracer.clip[i];
      if (ndc) ndc[at] = tracer.ndc[i];
      if (window) window[at] = tracer.window[i];
      if (normals) normals[at] = tracer.normals[i];
    }
    for (let i = 0; i < 3 && tracer.code === 0; i++) {
      min[i] = Math.min(min[i], tracer.window[i]);
      max[i] = Math.max(max[i], tracer.window[i]);
    }
  }

  if (outputs.includes('bounds')) {
    const stored = new floats(6);
    stored.set([...min, ...max]);
    const [x0, y0, z0, x1, y1, z1] = stored;
    result.bounds = x0 <= x1 ? { min: [x0, y0, z0], max: [x1, y1, z1] } : null;
  }
  if (codes && outputs.includes('visible')) result.visible = visiblePrimitives(mesh, codes);
  if (codes && outputs.includes('clipped')) result.clipped = clippedPieces(mesh, codes, tracer, floats);
  return result;
}

/** The pipeline in plain f64: the standard that `verify` holds every other path to. */
export function transformReference<O extends Output = 'window' | 'codes'>(
  geometry: Geometry,
  view: View,
  options: TransformOptions<O, Float64Array> = {},
): Result<O, Float64Array> {
  const mesh = meshOf(geometry);
  const outputs = outputsOf(options, mesh);
  return transformPlainly<Float64Array>(mesh, view, outputs, Float64Array, options.into) as Result<
    O,
    Float64Array
  >;
}
