// The outputs that can be computed from a geometry: their types, what each needs, and the check of a request for them.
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
  /** 4 floats a vertex: x, y, z and w in HNPC. */
  clip: Floats;
  /** 4 floats a vertex: x, y and depth in DC, and 1/w. */
  window: Floats;
  /** 4 floats a vertex: the share of each corner of its primitive, then zeros. They interpolate any attribute. */
  weights: Floats;
  /** The primitive that each piece is part of. */
  source: Uint32Array;
}

/** A box in DC. */
export interface Bounds {
  /** The least window x, y and depth. */
  min: Point;
  /** The greatest window x, y and depth. */
  max: Point;
}

/** What is at the cursor. */
export interface Picked {
  /** The primitive's number, counted through the instances. */
  primitive: number;
  /** The hit's x, y and depth in DC: at the cursor on a triangle, and at the closest place on a point or a line. */
  window: Point;
  /** The share of each corner's xyzw there, so that they interpolate any attribute as a rasteriser does. */
  weights: readonly [a: number, b: number, c: number];
  /** The hit in MC, after pose and instance. Every result has it; one that is handed to `verify` need not. */
  point?: Point;
}

/** The vertex that is closest to the cursor. */
export interface Nearest {
  /** The vertex's number, counted through the instances. */
  vertex: number;
  /** Its x, y and depth in DC. */
  window: Point;
}

/** Every output, by name. A list of vertices, primitives or instances holds their numbers. */
export interface Outputs<Floats = Float32Array> {
  /** 4 floats a vertex: x, y, z and w in HNPC, which is the composite times the vertex. */
  clip: Floats;
  /** The `ClipCode` bits of each vertex. 0 means inside. */
  codes: Uint32Array;
  /** 4 floats a vertex: x/w, y/w and z/w, which are NPC, and 1/w. */
  ndc: Floats;
  /** 4 floats a vertex: x, y and depth in DC, and 1/w. Check the vertex's code before you use them. */
  window: Floats;
  /** 4 floats a vertex: the unit normal in VRC, then 0. A normal that is zero or not finite gives zeros. */
  normals: Floats;
  /** In input order, the primitives with no invalid vertex whose codes share no bit. */
  visible: Uint32Array;
  /** The exact inside parts of the primitives. */
  clipped: Clipped<Floats>;
  /** The box round the vertices with code 0; null when there are none. */
  bounds: Bounds | null;
  /** In order, the output vertices with code 0 that are in the view's `region` and not behind its `occluder`. */
  selected: Uint32Array;
  /** Of the clipped primitives at the view's `cursor`, the one nearest the eye, and then the lowest number; or null. */
  picked: Required<Picked> | null;
  /**
   * In order, the instances whose box is not wholly outside one boundary, less those that the view's `instanceOccluder`
   * or `instanceSize` drops.
   */
  visibleInstances: Uint32Array;
  /**
   * Of the output vertices with code 0 that are within the radius of the view's `cursor` and not behind its `occluder`:
   * the closest on the screen, then the nearest the eye, and then the lowest number. It is null if there is none.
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
  /** The outputs to compute; by default `['window', 'codes']`. Nothing else is computed. */
  outputs?: readonly O[];
  /**
   * On the GPU, `'fused'` is one pass, and is the default. `'staged'` runs transform, clip code, divide and viewport as
   * four. The CPU has one way.
   */
  passes?: 'fused' | 'staged';
}

/** What to compute, and where to put it. */
export interface TransformOptions<O extends Output = Output, Floats = Float32Array> extends OutputOptions<O> {
  /** An earlier result, whose per-vertex arrays are filled again instead of new ones. */
  into?: Partial<Omit<Outputs<Floats>, 'picked'> & { picked: Picked | null }>;
}

export type FloatArray = Float32Array | Float64Array;

/** This is what every path knows about an output. */
interface OutputTraits {
  /** The elements that the output is computed from. They decide which input is read, and how a large job is cut up. */
  over: 'vertices' | 'primitives' | 'instances';
  /** An output with an entry for each vertex has this many numbers in an entry. */
  width?: number;
  /** Names what the output needs and the mesh does not have, if anything, in the words of an error message. */
  missingInput?(mesh: Mesh): string | undefined;
}

function missingForNormals({ normals }: Mesh): string | undefined {
  return normals ? undefined : 'geometry.normals';
}

function missingForInstances(mesh: Mesh): string | undefined {
  if (!mesh.instances) return 'geometry.instances';
  if (mesh.box !== undefined) return undefined;
  // With no box given, one must be measured.
  if (isPosed(mesh)) return 'geometry.box, since a pose moves the positions';
  if (isGpuBuffer(mesh.positions.data)) return 'geometry.box, since the positions are in a GPUBuffer';
  return undefined;
}

/** Vertices and primitives are numbered in 32 bits, and the last number marks a bad index. */
const MAX_ELEMENTS = 2 ** 32 - 1;

const TRAITS = {
  clip: { over: 'vertices', width: 4 },
  codes: { over: 'vertices', width: 1 },
  ndc: { over: 'vertices', width: 4 },
  window: { over: 'vertices', width: 4 },
  normals: { over: 'vertices', width: 4, missingInput: missingForNormals },
  visible: { over: 'primitives' },
  clipped: { over: 'primitives' },
  bounds: { over: 'vertices' },
  selected: { over: 'vertices' },
  picked: { over: 'primitives' },
  visibleInstances: { over: 'instances', missingInput: missingForInstances },
  nearest: { over: 'vertices' },
  touched: { over: 'primitives' },
} satisfies Record<Output, OutputTraits>;

/** The outputs that have an entry for each vertex. */
export type VertexOutput = {
  [O in Output]: (typeof TRAITS)[O] extends { width: number } ? O : never;
}[Output];

/** The names of all outputs, in the order in which a checked request lists them. */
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

function checkOutputList(outputs: readonly Output[]): void {
  if (!Array.isArray(outputs) || outputs.length === 0) {
    refuse('options.outputs', outputs, 'an array of at least one name');
  }
}

/** Checks the options against a mesh. Returns the outputs that they ask for, once each, in the order of `OUTPUTS`. */
export function checkOutputs(options: OutputOptions, mesh: Mesh): Output[] {
  const { outputs = ['window', 'codes'], passes = 'fused' } = checkObject(options, 'options');
  checkChoice(passes, ['fused', 'staged'], 'options.passes');
  checkOutputList(outputs);
  for (let i = 0; i < outputs.length; i++) {
    const output: Output = outputs[i];
    // The name for the message is built only where it is needed.
    if (!OUTPUTS.includes(output)) checkChoice(output, OUTPUTS, `options.outputs[${i}]`);
    const missing = outputTraits(output).missingInput?.(mesh);
    if (missing) {
      fail(
        'invalid-geometry',
        `The '${output}' output needs ${missing}. Pass that, or leave the output out.`,
      );
    }
  }
  return OUTPUTS.filter((output) => outputs.includes(output));
}

/** Checks the options of a job's run. Returns those of the `prepared` outputs that they ask for, in the same order. */
export function checkRunOutputs(prepared: Output[], options: Pick<OutputOptions, 'outputs'>): Output[] {
  const { outputs = prepared } = checkObject(options, 'options');
  checkOutputList(outputs);
  for (let i = 0; i < outputs.length; i++) {
    if (prepared.includes(outputs[i])) continue;
    const wanted = `one that the job was prepared with: '${prepared.join("', '")}'`;
    refuse(`options.outputs[${i}]`, outputs[i], wanted);
  }
  return prepared.filter((output) => outputs.includes(output));
}

/** Checks that the vertices and the indices of all instances together can be numbered. */
function checkElementCount(mesh: Mesh): void {
  const perInstance = Math.max(mesh.positions.count, mesh.indices?.count ?? 0);
  const elements = perInstance * instanceCount(mesh);
  if (elements <= MAX_ELEMENTS) return;
  fail(
    'limit-exceeded',
    `The instances have ${elements} vertices in all, and the limit is ${MAX_ELEMENTS}. Split the geometry.`,
  );
}

/** Copies a mesh with just what these outputs read. It measures the box if they need one and none was given. */
export function trimMesh(outputs: readonly Output[], mesh: Mesh): Mesh {
  const hasOutputOver = (elements: OutputTraits['over']): boolean =>
    outputs.some((output) => TRAITS[output].over === elements);
  const needsPrimitives = hasOutputOver('primitives');
  const needsVertices = needsPrimitives || hasOutputOver('vertices');

  const trimmed = { ...mesh };
  if (hasOutputOver('instances') && mesh.box === undefined) trimmed.box = measureBox(mesh.positions);
  if (!needsPrimitives) {
    trimmed.indices = undefined;
    trimmed.cull = undefined;
  }
  if (!outputs.includes('normals')) {
    trimmed.normals = undefined;
    if (mesh.morph) {
      const targets = mesh.morph.targets.map(({ positions }) => ({ positions }));
      trimmed.morph = { ...mesh.morph, targets };
    }
  }
  if (!needsVertices) {
    trimmed.positions = { ...mesh.positions, data: new Uint8Array(), offset: 0, count: 0 };
    trimmed.morph = undefined;
    trimmed.skin = undefined;
  }
  checkElementCount(trimmed);
  return trimmed;
}

/** Checks that `options.into` has an array of this type and length for an output, and returns the array. */
function checkReusedArray(
  into: Partial<Record<VertexOutput, unknown>>,
  output: VertexOutput,
  type: ArrayType<unknown>,
  length: number,
): unknown {
  const array = checkObject(into, 'options.into')[output];
  if (typeName(array) !== type.name || (array as FloatArray).length !== length) {
    const wanted = `a ${type.name}(${length}), as in an earlier result for this geometry`;
    refuse(`options.into.${output}`, array, wanted);
  }
  return array;
}

/** Starts a result with an array for each per-vertex output: the caller's from `into`, or else a new one. */
export function createVertexArrays<Floats>(
  vertexCount: number,
  outputs: readonly Output[],
  floatType: ArrayType<Floats>,
  into?: TransformOptions<Output, Floats>['into'],
): Partial<Outputs<Floats>> {
  const result: Partial<Record<VertexOutput, unknown>> = {};
  for (const output of outputs) {
    if (!isPerVertex(output)) continue;
    const type: ArrayType<unknown> = output === 'codes' ? Uint32Array : floatType;
    const length = vertexCount * outputWidth(output);
    if (into === undefined) result[output] = allocate(type, length, `'${output}'`);
    else result[output] = checkReusedArray(into, output, type, length);
  }
  return result as Partial<Outputs<Floats>>;
}
