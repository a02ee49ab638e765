// The WGSL that captures. The user's function becomes an ordinary one, which a new vertex function calls. That draws
// a point, whose fragment stores the outputs: they travel as flat integers, so nothing on the way can change a bit.
import { type Field, isBound, type VertexFunction } from './reflect.ts';
import { type Declaration, mapAttributes, NAME, splitFunction, withoutAttributes } from './source.ts';
import type { CaptureOptions } from './types.ts';

/** The vertices of one render pass, with about 100 bytes of varyings each. Mali loses the device past 180 MB of them. */
export const CHUNK = 1048576;
/** The side of the target. Points take its pixels in turn, so that they do not queue for one. */
export const SIDE = 256;

const PARAMETER = new RegExp(String.raw`${NAME}(?=\s*:)`, 'u');

/** Every resource moves to group 0, where its binding is its place among the declarations. */
function adapted(declaration: Declaration, place: number, entry: Declaration): string {
  if (isBound(declaration)) return `\n@group(0) @binding(${place}) ${withoutAttributes(declaration.text)}`;
  if (declaration !== entry) return declaration.text;
  const { before, parameters, result, body } = splitFunction(entry);
  const head = mapAttributes(before, (name, _, whole) => (name === 'vertex' ? ' ' : whole));
  return `${head}(${withoutAttributes(parameters.join())})${withoutAttributes(result)}${body}`;
}

export function bindingOf(name: string, { declarations }: VertexFunction): number {
  return declarations.filter(isBound).findIndex((declaration) => declaration.name === name);
}

/** Each scalar of some outputs, with the varying that carries it. */
function wordsOf(outputs: Field[]): { bits: string; varying: string; store: string }[] {
  const words = outputs.flatMap(({ member, scalar, width, builtin }, output) =>
    Array.from({ length: width }, (_, k) => {
      const value = `clipspace_result${member}${width > 1 || builtin === 'clip_distances' ? `[${k}]` : ''}`;
      return {
        bits: `bitcast<u32>(${scalar === 'f16' ? `f32(${value})` : value})`,
        store: `clipspace_output${output}[${width}u * at + ${k}u]`,
      };
    }),
  );
  return words.map((word, i) => ({ ...word, varying: `carried.words${i >> 2}[${i % 4}]` }));
}

/** The built-in inputs that tell which output a vertex is. */
export function indicesFor({ instanceCount = 1 }: CaptureOptions): string[] {
  return instanceCount > 1 ? ['vertex_index', 'instance_index'] : ['vertex_index'];
}

/** The whole module that captures some outputs of a draw. */
export function wrap(shader: VertexFunction, outputs: Field[], options: CaptureOptions): string {
  const { count, firstVertex = 0, firstInstance = 0 } = options;
  const { declarations, entry, inputs } = shader;
  const parameters = splitFunction(entry).parameters.map((text, i) =>
    text.replace(PARAMETER, `clipspace_input${i}`),
  );
  const call = `${entry.name}(${parameters.map((_, i) => `clipspace_input${i}`).join(', ')})`;
  const [vertex, instance = `${firstInstance}u`] = indicesFor(options).map((builtin) => {
    const own = inputs.find((input) => input.builtin === builtin);
    if (!own) parameters.push(`@builtin(${builtin}) clipspace_${builtin}: u32`);
    return own ? `clipspace_input${own.parameter}${own.member}` : `clipspace_${builtin}`;
  });
  const words = wordsOf(outputs);
  const varyings = Array.from(
    { length: Math.ceil(words.length / 4) },
    (_, i) => `@location(${i + 1}) @interpolate(flat, either) words${i}: vec4<u32>,`,
  );

  return `${declarations.map((declaration) => adapted(declaration, bindingOf(declaration.name, shader), entry)).join('')}
${outputs.map((_, i) => `@group(1) @binding(${i}) var<storage, read_write> clipspace_output${i}: array<u32>;`).join('\n')}

struct clipspace_Carried {
  @builtin(position) pixel: vec4<f32>,
  @location(0) @interpolate(flat, either) at: u32,
  ${varyings.join('\n')}
}

@vertex
fn clipspace_vertex(${parameters.join(', ')}) -> clipspace_Carried {
  let clipspace_result = ${call};
  var carried: clipspace_Carried;
  carried.at = ((${instance} - ${firstInstance}u) * ${count}u + (${vertex} - ${firstVertex}u)) % ${CHUNK}u;
  let pixel = vec2<u32>(carried.at, carried.at / ${SIDE}u) % ${SIDE}u;
  carried.pixel = vec4<f32>((vec2<f32>(pixel) + 0.5) / ${SIDE / 2} - 1.0, 0.5, 1.0);
  ${words.map(({ bits, varying }) => `${varying} = ${bits};`).join('\n')}
  return carried;
}

@fragment
fn clipspace_fragment(carried: clipspace_Carried) -> @location(0) vec4<f32> {
  let at = carried.at;
  ${words.map(({ store, varying }) => `${store} = ${varying};`).join('\n')}
  return vec4<f32>();
}`;
}
