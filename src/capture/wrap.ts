// Writes the WGSL that captures. The user's function becomes an ordinary one, which a new vertex function
// calls. That draws a point, whose fragment stores the outputs. They travel as flat integers, so nothing on
// the way can change a bit. Nothing of a draw is in the code: the fragment stage reads its range from a buffer.
import { isBoundVariable, type ShaderField, type VertexFunction } from './reflect.ts';
import { NAME, replaceNames } from './scope.ts';
import { type Declaration, replaceAttributes, splitFunction, withoutAttributes } from './source.ts';
import type { CaptureOptions } from './types.ts';

/**
 * The most vertices in one render pass. Each has about 100 bytes of varyings, and Mali loses the device past
 * 180 MB.
 */
export const VERTICES_PER_PASS = 1048576;

/** The width and the height of the render target. Points take its pixels in turn, so that they do not queue for one. */
export const TARGET_SIZE = 256;

/** Compatibility mode gives a fragment shader this many storage buffers. More outputs take more pipelines. */
export const OUTPUTS_PER_PIPELINE = 4;

/** In group 1, the draw's range follows the outputs. */
export const RANGE_BINDING = OUTPUTS_PER_PIPELINE;

/** Each instance starts this many pixels after the one before. It is the target's area over the golden ratio. */
const PIXELS_PER_INSTANCE = 40503;

/** Each varying is a vec4<u32>. */
const WORDS_PER_VARYING = 4;

const PARAMETER_NAME = new RegExp(String.raw`${NAME}(?=\s*:)`, 'u');

/** The predeclared names that our own code uses. A module may declare any of them for itself. */
const PREDECLARED_IN_USE = [
  'array',
  'bitcast',
  'f32',
  'read_write',
  'storage',
  'u32',
  'uniform',
  'vec2',
  'vec4',
];

/** A built-in input that tells which output a vertex is. */
export type IndexBuiltin = 'vertex_index' | 'instance_index';

/**
 * Renames, in some of the user's text, whatever has a name that our own code needs. A module's declaration hides a
 * predeclared name everywhere, so each word of that spelling is the user's.
 */
export function renameReserved(text: string, { declarations }: VertexFunction): string {
  const hidden = declarations.map(({ name }) => name).filter((name) => PREDECLARED_IN_USE.includes(name));
  return replaceNames(text, (name) => {
    const isReserved = hidden.includes(name) || name.startsWith('clipspace_');
    return isReserved ? `clipspace_user_${name}` : name;
  });
}

/** Every resource moves to group 0. This finds its binding there, which is its place among the bound variables. */
export function findBindingNumber(name: string, { declarations }: VertexFunction): number {
  return declarations.filter(isBoundVariable).findIndex((variable) => variable.name === name);
}

/** Rewrites an entry point as an ordinary function, which can be called. */
function writeAsOrdinary(entry: Declaration): string {
  const { head, parameters, result, body } = splitFunction(entry);
  const plainHead = replaceAttributes(head, (attribute, name) => (name === 'vertex' ? ' ' : attribute));
  return `${plainHead}(${withoutAttributes(parameters.join())})${withoutAttributes(result)}${body}`;
}

/** Writes one of the user's declarations as the capture needs it. */
function writeDeclaration(declaration: Declaration, shader: VertexFunction): string {
  if (declaration === shader.entry) return writeAsOrdinary(declaration);
  if (!isBoundVariable(declaration)) return declaration.text;
  const binding = findBindingNumber(declaration.name, shader);
  return `\n@group(0) @binding(${binding}) ${withoutAttributes(declaration.text)}`;
}

/** Writes, for each scalar of the outputs, the statement that sends it from the vertex and the one that stores it. */
function writeTransfers(
  shader: VertexFunction,
  outputs: ShaderField[],
): { sends: string[]; stores: string[] } {
  const sends: string[] = [];
  const stores: string[] = [];
  for (const [binding, { accessor, scalar, components, builtin }] of outputs.entries()) {
    // The clip distances are an array even if there is only one.
    const isIndexed = components > 1 || builtin === 'clip_distances';
    const output = `clipspace_result${renameReserved(accessor, shader)}`;
    for (let k = 0; k < components; k++) {
      const word = sends.length;
      const varying = `carried.words${Math.floor(word / WORDS_PER_VARYING)}[${word % WORDS_PER_VARYING}]`;
      const value = isIndexed ? `${output}[${k}]` : output;
      const widened = scalar === 'f16' ? `f32(${value})` : value;
      sends.push(`${varying} = bitcast<u32>(${widened});`);
      stores.push(`clipspace_output${binding}[${components}u * at + ${k}u] = ${varying};`);
    }
  }
  return { sends, stores };
}

/** Declares the varyings that carry so many words. They follow location 0, which says whose they are. */
function writeVaryings(wordCount: number): string[] {
  const varyings: string[] = [];
  for (let i = 0; i < Math.ceil(wordCount / WORDS_PER_VARYING); i++) {
    varyings.push(`@location(${i + 1}) @interpolate(flat, either) words${i}: vec4<u32>,`);
  }
  return varyings;
}

/** Writes the parameters of the new vertex function, its call of the user's, and the value of each index. */
function writeInputs(
  shader: VertexFunction,
  indexBuiltins: IndexBuiltin[],
): { parameters: string[]; call: string; indices: Record<IndexBuiltin, string> } {
  // It takes the user's parameters under new names, and passes them on.
  const userParameters = splitFunction(shader.entry).parameters;
  const names = userParameters.map((_, i) => `clipspace_input${i}`);
  const parameters = userParameters.map((text, i) =>
    renameReserved(text, shader).replace(PARAMETER_NAME, names[i]),
  );
  const call = `${renameReserved(shader.entry.name, shader)}(${names.join(', ')})`;

  // A built-in may be declared only once, so the user's is read if there is one.
  const indices = { vertex_index: '0u', instance_index: '0u' };
  for (const builtin of indexBuiltins) {
    const declared = shader.inputs.find((input) => input.builtin === builtin);
    if (declared) {
      indices[builtin] = names[declared.parameter] + renameReserved(declared.accessor, shader);
    } else {
      indices[builtin] = `clipspace_${builtin}`;
      parameters.push(`@builtin(${builtin}) clipspace_${builtin}: u32`);
    }
  }
  return { parameters, call, indices };
}

/** Packs a draw's range as `clipspace_Range`, padded to the 16 bytes of a uniform block. */
export function packRange({ count, firstVertex = 0, firstInstance = 0 }: CaptureOptions): Uint8Array {
  return new Uint8Array(Uint32Array.of(count, firstVertex, firstInstance, 0).buffer);
}

/** Writes the whole module that captures some outputs. Without the instance index, it takes draws of one instance. */
export function wrapShader(
  shader: VertexFunction,
  outputs: ShaderField[],
  indexBuiltins: IndexBuiltin[],
): string {
  const userCode = shader.declarations.map((declaration) => writeDeclaration(declaration, shader));
  const outputVariables = outputs.map(
    (_, i) => `@group(1) @binding(${i}) var<storage, read_write> clipspace_output${i}: array<u32>;`,
  );
  const { parameters, call, indices } = writeInputs(shader, indexBuiltins);
  const instance = indexBuiltins.includes('instance_index')
    ? 'carried.indices.y - clipspace_range.firstInstance'
    : '0u';
  const { sends, stores } = writeTransfers(shader, outputs);
  const varyings = writeVaryings(sends.length);

  return `${renameReserved(userCode.join(''), shader)}
${outputVariables.join('\n')}

struct clipspace_Range {
  count: u32,
  firstVertex: u32,
  firstInstance: u32,
}
@group(1) @binding(${RANGE_BINDING}) var<uniform> clipspace_range: clipspace_Range;

struct clipspace_Carried {
  @builtin(position) pixel: vec4<f32>,
  @location(0) @interpolate(flat, either) indices: vec2<u32>,
  ${varyings.join('\n')}
}

@vertex
fn clipspace_vertex(${parameters.join(', ')}) -> clipspace_Carried {
  let clipspace_result = ${call};
  var carried: clipspace_Carried;
  carried.indices = vec2<u32>(${indices.vertex_index}, ${indices.instance_index});
  let turn = carried.indices.x + carried.indices.y * ${PIXELS_PER_INSTANCE}u;
  let pixel = vec2<u32>(turn, turn / ${TARGET_SIZE}u) % ${TARGET_SIZE}u;
  carried.pixel = vec4<f32>((vec2<f32>(pixel) + 0.5) / ${TARGET_SIZE / 2} - 1.0, 0.5, 1.0);
  ${sends.join('\n')}
  return carried;
}

@fragment
fn clipspace_fragment(carried: clipspace_Carried) -> @location(0) vec4<f32> {
  let vertex = carried.indices.x - clipspace_range.firstVertex;
  let instance = ${instance};
  let at = (instance * clipspace_range.count + vertex) % ${VERTICES_PER_PASS}u;
  ${stores.join('\n')}
  return vec4<f32>();
}`;
}
