// What a vertex function takes and returns. wgsl_reflect sees only types and signatures, since it fails on much else.
import {
  type ArrayInfo,
  type StructInfo,
  type TypeInfo,
  WgslReflect,
} from 'wgsl_reflect/wgsl_reflect.module.js';
import { fail, refuse } from '../math/error.ts';
import {
  attributeOf,
  type Declaration,
  mapAttributes,
  partsOf,
  reachedFrom,
  withoutAttributes,
} from './source.ts';

export type Scalar = 'f32' | 'f16' | 'i32' | 'u32';

/** An input or an output. */
export interface Field {
  name: string;
  /** The parameter that it is or is in, by number; and what reaches it from there, or from the result. */
  parameter: number;
  member: string;
  builtin?: string;
  location?: number;
  scalar: Scalar;
  width: number;
}

export interface Resource {
  name: string;
  /** 'uniform', 'storage', or the type of a texture or a sampler, such as 'texture_2d<f32>'. */
  kind: string;
  /** Of a buffer, the bytes that hold its data and those that must be bound; 0 where they are not known. */
  needed: number;
  size: number;
}

export interface VertexFunction {
  declarations: Declaration[];
  entry: Declaration;
  inputs: Field[];
  outputs: Field[];
  /** These two are those that it may use. */
  resources: Resource[];
  overrides: Declaration[];
}

export function isResource({ keyword, text }: Declaration): boolean {
  return keyword === 'var' && attributeOf(text, 'binding') !== undefined;
}

/** A literal, or a constant that is one. NaN for anything else. */
export function integerOf(expression: string, declarations: Declaration[]): number {
  const constant = declarations.find(({ keyword, name }) => keyword === 'const' && name === expression);
  return constant
    ? integerOf(constant.text.replace(/^[^=]*=|;/g, '').trim(), declarations)
    : Number(expression.replace(/[iu]$/, ''));
}

/** Reflects a declaration, with the types that it needs. */
function reflect(text: string, declarations: Declaration[]): WgslReflect {
  const types = reachedFrom(text, declarations).filter(
    ({ keyword }) => keyword === 'struct' || keyword === 'alias',
  );
  const plain = mapAttributes([...types.map(({ text }) => text), text].join('\n'), (name, args, whole) => {
    const value = integerOf(args, declarations);
    if (['location', 'size', 'align'].includes(name)) return value >= 0 ? `@${name}(${value})` : '';
    return ['builtin', 'vertex', 'group', 'binding'].includes(name) ? whole : '';
  });
  const counted = plain.replace(/,\s*(\w+)\s*(?=>)/g, (whole, count) =>
    integerOf(count, declarations) > 0 ? `, ${integerOf(count, declarations)}` : whole,
  );
  // It knows only ASCII names.
  return new WgslReflect(counted.replace(/[^\0-~\s]/g, (c) => `_u${c.charCodeAt(0)}_`));
}

function nameOf(reflected: string): string {
  return reflected.replace(/_u(\d{3,5})_/g, (_, code) => String.fromCharCode(code));
}

function fieldsOf(
  name: string,
  type: TypeInfo,
  attributes: TypeInfo['attributes'],
  parameter: number,
  member: string = '',
): Field[] {
  if (type.isStruct)
    return (type as StructInfo).members.flatMap((own) =>
      fieldsOf(nameOf(own.name), own.type, own.attributes, parameter, `.${nameOf(own.name)}`),
    );
  const [builtin, location] = ['builtin', 'location'].map(
    (wanted) => attributes?.find(({ name }) => name === wanted)?.value as string | undefined,
  );
  const [, width = type.isArray ? (type as ArrayInfo).count : 1, suffix] =
    /^vec(\d)(\w)/.exec(type.getTypeName()) ?? [];
  const scalar = { f: 'f32', h: 'f16', i: 'i32', u: 'u32' }[suffix] ?? (type.isArray ? 'f32' : type.name);
  const place = { builtin, location: location ? Number(location) : undefined };
  return [{ name, parameter, member, ...place, scalar: scalar as Scalar, width: Number(width) }];
}

function resourceOf({ name, space, text }: Declaration, declarations: Declaration[]): Resource {
  let type = withoutAttributes(text).replace(/^[^:]*:|[;\s]/g, '');
  const aliased = (word: string): string | undefined =>
    declarations
      .find(({ keyword, name }) => keyword === 'alias' && name === word)
      ?.text.replace(/^[^=]*=|[;\s]/g, '');
  for (let before = ''; before !== type;)
    [before, type] = [type, type.replace(/\w+/g, (word) => aliased(word) ?? word)];
  if (!space) return { name, kind: type, needed: 0, size: 0 };
  try {
    const [{ size, members }] = reflect(
      `@group(0) @binding(0) var<storage> it: ${type};`,
      declarations,
    ).storage;
    const last = members?.at(-1);
    return { name, kind: space, needed: (last ? last.offset + last.size : size) || 0, size: size || 0 };
  } catch {
    // WebGPU still checks the size, in its own words.
    return { name, kind: space, needed: 0, size: 0 };
  }
}

export function vertexFunctionOf(
  declarations: Declaration[],
  entryPoint: string | undefined,
): VertexFunction {
  const entries = declarations.filter(
    ({ keyword, text }) => keyword === 'fn' && attributeOf(text, 'vertex') !== undefined,
  );
  if (entries.length === 0) fail('invalid-argument', 'The code has no @vertex function.');
  const entry =
    entries.find(({ name }) => name === (entryPoint ?? (entries.length === 1 && name))) ??
    refuse(
      'entryPoint',
      entryPoint,
      `one of the code's @vertex functions: '${entries.map(({ name }) => name).join("', '")}'`,
    );
  const { parameters, result } = partsOf(entry);
  const [reflected] = reflect(`@vertex fn it(${parameters.join()}) ${result} {}`, declarations).entry.vertex;
  const outputs = fieldsOf('', reflected.returnType!, null, 0);
  const used = reachedFrom(entry.text, declarations);
  return {
    declarations,
    entry,
    inputs: reflected.arguments.flatMap(({ name, type, attributes }, i) =>
      fieldsOf(nameOf(name), type, attributes, i),
    ),
    outputs: outputs.length === 1 ? [{ ...outputs[0], builtin: 'position' }] : outputs,
    resources: used.filter(isResource).map((declaration) => resourceOf(declaration, declarations)),
    overrides: used.filter(({ keyword }) => keyword === 'override'),
  };
}
