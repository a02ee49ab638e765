// What can be computed from a geometry, and the arrays that hold it.
import { oneOf, record } from '../math/check.ts';
import { fail, refuse } from '../math/error.ts';
import type { Point } from '../math/types.ts';
import { typeName } from './column.ts';
import { allocate, type ArrayType } from './memory.ts';
import { type Mesh, vertexCount } from './mesh.ts';

/** The exact inside parts of the primitives, in input order: a list of pieces of 1, 2 or 3 vertices each. */
export interface Clipped<Floats = Float32Array> {
  /** The number of pieces. */
  count: number;
  /** 4 floats a vertex. */
  clip: Floats;
  /** 4 floats a vertex: x, y, depth, 1/w. */
  window: Floats;
  /** 4 floats a vertex: the share of each corner of its primitive, then zeros. They interpolate any attribute. */
  weights: Floats;
  /** The primitive that each piece is part of. */
  source: Uint32Array;
}

/** A box of window x, y and depth. */
export interface Bounds {
  min: Point;
  max: Point;
}

/** Every output, by name. */
export interface Outputs<Floats = Float32Array> {
  /** 4 floats a vertex: the composite times the vertex. */
  clip: Floats;
  /** A `ClipCode` for each vertex. */
  codes: Uint32Array;
  /** 4 floats a vertex: x/w, y/w, z/w, 1/w. */
  ndc: Floats;
  /** 4 floats a vertex: x, y, depth, 1/w. */
  window: Floats;
  /** 4 floats a vertex: the unit normal in VRC, then 0. A normal that is zero or not finite gives zeros. */
  normals: Floats;
  /** In input order, the primitives with no invalid vertex whose codes share no bit. */
  visible: Uint32Array;
  clipped: Clipped<Floats>;
  /** Over the vertices with code 0; null when there are none. */
  bounds: Bounds | null;
}

/** The name of an output. */
export type Output = keyof Outputs;

/** Just the outputs that were asked for. */
export type Result<O extends Output = 'window' | 'codes', Floats = Float32Array> = Pick<Outputs<Floats>, O>;

/** What to compute. */
export interface OutputOptions<O extends Output = Output> {
  /** By default `['window', 'codes']`. Nothing else is computed. */
  outputs?: readonly O[];
  /** On the GPU: one pass (the default), or transform, clip code, divide and viewport as four. The CPU has one way. */
  passes?: 'fused' | 'staged';
}

/** What to compute, and where to put it. */
export interface TransformOptions<O extends Output = Output, Floats = Float32Array> extends OutputOptions<O> {
  /** An earlier result, whose per-vertex arrays are filled again instead of new ones. */
  into?: Partial<Outputs<Floats>>;
}

export type FloatArray = Float32Array | Float64Array;

/** The numbers that each per-vertex output holds for one vertex. */
export const PER_VERTEX = { clip: 4, codes: 1, ndc: 4, window: 4, normals: 4 } as const;
export type VertexOutput = keyof typeof PER_VERTEX;
export const OUTPUTS: readonly Output[] = [
  'clip',
  'codes',
  'ndc',
  'window',
  'normals',
  'visible',
  'clipped',
  'bounds',
];

export function isPerVertex(output: Output): output is VertexOutput {
  return output in PER_VERTEX;
}

export function isPerPrimitive(output: Output): boolean {
  return output === 'visible' || output === 'clipped';
}

/** The outputs that the options ask for, once each. */
export function outputsOf(options: OutputOptions, mesh: Mesh): Output[] {
  const { outputs = ['window', 'codes'], passes = 'fused' } = record(options, 'options');
  oneOf(passes, ['fused', 'staged'], 'options.passes');
  if (!Array.isArray(outputs) || outputs.length === 0)
    refuse('options.outputs', outputs, 'an array of at least one name');
  outputs.forEach((output, i) => oneOf(output, OUTPUTS, `options.outputs[${i}]`));
  if (outputs.includes('normals') && !mesh.normals) {
    fail(
      'invalid-geometry',
      "The 'normals' output needs geometry.normals. Pass them, or leave the output out.",
    );
  }
  return [...new Set(outputs)];
}

/** A result with an array for each per-vertex output: the caller's from `into`, or a new one. */
export function vertexArrays<F>(
  mesh: Mesh,
  outputs: readonly Output[],
  floats: ArrayType<F>,
  into?: Partial<Outputs<F>>,
): Partial<Outputs<F>> {
  const entries = outputs.filter(isPerVertex).map((output) => {
    const type: ArrayType<unknown> = output === 'codes' ? Uint32Array : floats;
    const length = vertexCount(mesh) * PER_VERTEX[output];
    if (into === undefined) return [output, allocate(type, length, `'${output}'`)];
    const array = record(into, 'options.into')[output];
    if (typeName(array) !== type.name || (array as FloatArray).length !== length) {
      refuse(
        `options.into.${output}`,
        array,
        `a ${type.name}(${length}), as in an earlier result for this geometry`,
      );
    }
    return [output, array];
  });
  return Object.fromEntries(entries);
}
