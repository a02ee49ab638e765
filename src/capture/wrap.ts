// Writes the WGSL that captures. The user's function becomes an ordinary one, which a new vertex function
// calls. That draws a point, whose fragment stores the outputs. They travel as flat integers, so nothing on
// the way can change a bit.
import { isBoundVariable, type ShaderField, type VertexFunction } from './reflect.ts';
import { type Declaration, NAME, replaceAttributes, splitFunction, withoutAttributes } from './source.ts';
import type { CaptureOptions } from './types.ts';

/**
 * The most vertices in one render pass. Each has about 100 bytes of varyings, and Mali loses the device past
 * 180 MB.
 */
export const VERTICES_PER_PASS = 1048576;

/** The width and the height of the render target. Points take its pixels in turn, so that they do not queue for one. */
export const TARGET_SIZE = 256;

/** Each varying is a vec4<u32>. */
const WORDS_PER_VARYING = 4;

const PARAMETER_NAME = new RegExp(String.raw`${NAME}(?=\s*:)`, 'u');

type IndexBuiltin = 'vertex_index' | 'instance_index';

/** Every resource moves to group 0. This finds its binding there, which is its place among the bound variables. */
export function findBindingNumber(name: string, { declarations }: VertexFunction): number {
  return declarations.filter(isBoundVariable).findIndex((variable) => variable.name === name);
}

/** Lists the built-in inputs that a capture needs, to tell which output a vertex is. */
export function listIndexBuiltins({ instanceCount = 1 }: CaptureOptions): IndexBuiltin[] {
  return instanceCount > 1 ? ['vertex_index', 'instance_index'] : ['vertex_index'];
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
function writeTransfers(outputs: ShaderField[]): { sends: string[]; stores: string[] } {
  const sends: string[] = [];
  const stores: string[] = [];
  for (const [binding, { accessor, scalar, components, builtin }] of outputs.entries()) {
    // The clip distances are an array even if there is only one.
    const isIndexed = components > 1 || builtin === 'clip_distances';
    for (let k = 0; k < components; k++) {
      const word = sends.length;
      const varying = `carried.words${Math.floor(word / WORDS_PER_VARYING)}[${word % WORDS_PER_VARYING}]`;
      const value = `clipspace_result${accessor}${isIndexed ? `[${k}]` : ''}`;
      const widened = scalar === 'f16' ? `f32(${value})` : value;
      sends.push(`${varying} = bitcast<u32>(${widened});`);
      stores.push(`clipspace_output${binding}[${components}u * at + ${k}u] = ${varying};`);
    }
  }
  return { sends, stores };
}

/** Declares the varyings that carry so many words. They follow location 0, which says where to store them. */
function writeVaryings(wordCount: number): string[] {
  const varyings: string[] = [];
  for (let i = 0; i < Math.ceil(wordCount / WORDS_PER_VARYING); i++) {
    varyings.push(`@location(${i + 1}) @interpolate(flat, either) words${i}: vec4<u32>,`);
  }
  return varyings;
}

/** Writes the parameters of the new vertex function, its call of the user's, and the number of the vertex's output. */
function writeInputs(
  { entry, inputs }: VertexFunction,
  options: CaptureOptions,
): { parameters: string[]; call: string; outputNumber: string } {
  const { count, firstVertex = 0, firstInstance = 0 } = options;

  // It takes the user's parameters under new names, and passes them on.
  const userParameters = splitFunction(entry).parameters;
  const names = userParameters.map((_, i) => `clipspace_input${i}`);
  const parameters = userParameters.map((text, i) => text.replace(PARAMETER_NAME, names[i]));
  const call = `${entry.name}(${names.join(', ')})`;

  // A built-in may be declared only once, so the user's is read if there is one. A single instance needs none.
  const indices = { vertex_index: '', instance_index: `${firstInstance}u` };
  for (const builtin of listIndexBuiltins(options)) {
    const declared = inputs.find((input) => input.builtin === builtin);
    if (declared) {
      indices[builtin] = names[declared.parameter] + declared.accessor;
    } else {
      indices[builtin] = `clipspace_${builtin}`;
      parameters.push(`@builtin(${builtin}) clipspace_${builtin}: u32`);
    }
  }

  const instance = `(${indices.instance_index} - ${firstInstance}u)`;
  const vertex = `(${indices.vertex_index} - ${firstVertex}u)`;
  return { parameters, call, outputNumber: `(${instance} * ${count}u + ${vertex})` };
}

/** Writes the whole module that captures some outputs of a draw. */
export function wrapShader(shader: VertexFunction, outputs: ShaderField[], options: CaptureOptions): string {
  const userCode = shader.declarations.map((declaration) => writeDeclaration(declaration, shader));
  const outputVariables = outputs.map(
    (_, i) => `@group(1) @binding(${i}) var<storage, read_write> clipspace_output${i}: array<u32>;`,
  );
  const { parameters, call, outputNumber } = writeInputs(shader, options);
  const { sends, stores } = writeTransfers(outputs);
  const varyings = writeVaryings(sends.length);

  return `${userCode.join('')}
${outputVariables.join('\n')}

struct clipspace_Carried {
  @builtin(position) pixel: vec4<f32>,
  @location(0) @interpolate(flat, either) at: u32,
  ${varyings.join('\n')}
}

@vertex
fn clipspace_vertex(${parameters.join(', ')}) -> clipspace_Carried {
  let clipspace_result = ${call};
  var carried: clipspace_Carried;
  carried.at = ${outputNumber} % ${VERTICES_PER_PASS}u;
  let pixel = vec2<u32>(carried.at, carried.at / ${TARGET_SIZE}u) % ${TARGET_SIZE}u;
  carried.pixel = vec4<f32>((vec2<f32>(pixel) + 0.5) / ${TARGET_SIZE / 2} - 1.0, 0.5, 1.0);
  ${sends.join('\n')}
  return carried;
}

@fragment
fn clipspace_fragment(carried: clipspace_Carried) -> @location(0) vec4<f32> {
  let at = carried.at;
  ${stores.join('\n')}
  return vec4<f32>();
}`;
}
