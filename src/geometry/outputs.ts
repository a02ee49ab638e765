// What can be computed from a geometry, and the arrays that hold it.
import { checkChoice, checkObject, typeName } from '../math/check.ts';
import { fail, refuse } from '../math/error.ts';
import type { Point } from '../math/types.ts';
import { measureBox } from './box.ts';
import { isGpuBuffer } from './column.ts';
import { allocate, type ArrayType } from './memory.ts';
import { instanceCount, isPosed, type Mesh } from './mesh.ts';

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

/** What is at the cursor. */
export interface Picked {
  /** Its number, counted through the instances. */
  primitive: number;
  /** x, y and depth: at the cursor on a triangle, and at the closest place on a point or a line. */
  window: Point;
  /** The share of each corner there, in MC, so that they interpolate any attribute. */
  weights: readonly [a: number, b: number, c: number];
  /** The hit in MC, after pose and instance. Every result has it; one that is handed to `verify` need not. */
  point?: Point;
}

/** The vertex that is closest to the cursor. */
export interface Nearest {
  /** Its number, counted through the instances. */
  vertex: number;
  /** Its x, y and depth. */
  window: Point;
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
  /** The exact inside parts of the primitives. */
  clipped: Clipped<Floats>;
  /** Over the vertices with code 0; null when there are none. */
  bounds: Bounds | null;
  /** In order, the output vertices with code 0 that are in the view's `region` and not behind its `occluder`. */
  selected: Uint32Array;
  /** Of the clipped primitives at the view's `cursor`, the one nearest the eye, and then the lowest number. */
  picked: Required<Picked> | null;
  /** In order, the instances whose box is not wholly outside one boundary. */
  visibleInstances: Uint32Array;
  /**
   * Of the output vertices with code 0 that are within the radius of the view's `cursor` and not behind its `occluder`:
   * the closest on the screen, then the nearest the eye, and then the lowest number.
   */
  nearest: Nearest | null;
  /** In order, the primitives that `cullMode` keeps, and whose clipped part shares a point with the view's `region`. */
  touched: Uint32Array;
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

/** What every path knows of an output. */
interface OutputTraits {
  /** What it is computed from. That decides which input is read, and how a large job is cut up. */
  over: 'vertices' | 'primitives' | 'instances';
  /** Where it has an entry for each vertex, the numbers in one. */
  width?: number;
  /** What it cannot do without, if that is missing. */
  lacks?(mesh: Mesh): string | undefined;
}

function lacksForInstances(mesh: Mesh): string | undefined {
  if (!mesh.instances) return 'geometry.instances';
  if (mesh.box === undefined && isPosed(mesh)) return 'geometry.box, since a pose moves the positions';
  if (mesh.box === undefined && isGpuBuffer(mesh.positions.data))
    return 'geometry.box, since the positions are in a GPUBuffer';
}

/** Vertices and primitives are numbered in 32 bits, and the last number marks a bad index. */
const MAX_ELEMENTS = 2 ** 32 - 1;

const TRAITS = {
  clip: { over: 'vertices', width: 4 },
  codes: { over: 'vertices', width: 1 },
  ndc: { over: 'vertices', width: 4 },
  window: { over: 'vertices', width: 4 },
  normals: { over: 'vertices', width: 4, lacks: ({ normals }) => (normals ? undefined : 'geometry.normals') },
  visible: { over: 'primitives' },
  clipped: { over: 'primitives' },
  bounds: { over: 'vertices' },
  selected: { over: 'vertices' },
  picked: { over: 'primitives' },
  visibleInstances: { over: 'instances', lacks: lacksForInstances },
  nearest: { over: 'vertices' },
  touched: { over: 'primitives' },
} satisfies Record<Output, OutputTraits>;

/** The outputs that have an entry for each vertex. */
export type VertexOutput = {
  [O in Output]: (typeof TRAITS)[O] extends { width: number } ? O : never;
}[Output];

export const OUTPUTS = /* @__PURE__ */ Object.keys(TRAITS) as Output[];

export function outputTraits(output: Output): OutputTraits {
  return TRAITS[output];
}

export function isPerVertex(output: Output): output is VertexOutput {
  return 'width' in TRAITS[output];
}

export function outputWidth(output: VertexOutput): number {
  return TRAITS[output].width;
}

function checkNames(outputs: readonly Output[]): void {
  if (!Array.isArray(outputs) || outputs.length === 0)
    refuse('options.outputs', outputs, 'an array of at least one name');
}

/** The outputs that the options ask for, once each, in the order of the table. */
export function checkOutputs(options: OutputOptions, mesh: Mesh): Output[] {
  const { outputs = ['window', 'codes'], passes = 'fused' } = checkObject(options, 'options');
  checkChoice(passes, ['fused', 'staged'], 'options.passes');
  checkNames(outputs);
  for (let i = 0; i < outputs.length; i++) {
    const output: Output = outputs[i];
    if (!OUTPUTS.includes(output)) checkChoice(output, OUTPUTS, `options.outputs[${i}]`);
    const missing = outputTraits(output).lacks?.(mesh);
    if (missing)
      fail(
        'invalid-geometry',
        `The '${output}' output needs ${missing}. Pass that, or leave the output out.`,
      );
  }
  return OUTPUTS.filter((output) => outputs.includes(output));
}

/** Those of a job's outputs that the options of a run ask for, in the order of the table. */
export function checkSubset(prepared: Output[], options: Pick<OutputOptions, 'outputs'>): Output[] {
  const { outputs = prepared } = checkObject(options, 'options');
  checkNames(outputs);
  for (const [i, output] of outputs.entries())
    if (!prepared.includes(output))
      refuse(
        `options.outputs[${i}]`,
        output,
        `one that the job was prepared with: '${prepared.join("', '")}'`,
      );
  return prepared.filter((output) => outputs.includes(output));
}

/** A mesh with just what these outputs read. */
export function trimMesh(outputs: readonly Output[], mesh: Mesh): Mesh {
  const isOver = (things: OutputTraits['over']): boolean =>
    outputs.some((output) => TRAITS[output].over === things);
  const needed = { ...mesh };
  if (isOver('instances') && mesh.box === undefined) needed.box = measureBox(mesh.positions);
  if (!isOver('primitives')) needed.indices = needed.cull = undefined;
  if (!outputs.includes('normals')) {
    needed.normals = undefined;
    needed.morph &&= {
      ...needed.morph,
      targets: needed.morph.targets.map(({ positions }) => ({ positions })),
    };
  }
  if (!isOver('vertices') && !isOver('primitives')) {
    needed.positions = { ...mesh.positions, data: new Uint8Array(), offset: 0, count: 0 };
    needed.morph = needed.skin = undefined;
  }
  const elements = Math.max(needed.positions.count, needed.indices?.count ?? 0) * instanceCount(mesh);
  if (elements > MAX_ELEMENTS)
    fail(
      'limit-exceeded',
      `The instances have ${elements} vertices in all, and the limit is ${MAX_ELEMENTS}. Split the geometry.`,
    );
  return needed;
}

/** A result with an array for each per-vertex output: the caller's from `into`, or a new one. */
export function vertexArrays<F>(
  vertices: number,
  outputs: readonly Output[],
  floats: ArrayType<F>,
  into?: Partial<Outputs<F>>,
): Partial<Outputs<F>> {
  const entries = outputs.filter(isPerVertex).map((output) => {
    const type: ArrayType<unknown> = output === 'codes' ? Uint32Array : floats;
    const length = vertices * outputWidth(output);
    if (into === undefined) return [output, allocate(type, length, `'${output}'`)];
    const array = checkObject(into, 'options.into')[output];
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
