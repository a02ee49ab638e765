// The types in a module, and where their parts lie in memory. wgsl_reflect works that out, but misreads some valid WGSL.
// So it is shown one type at a time, in the plainest spelling: no alias, no expression, and no name of the user's.
import {
  type ArrayInfo,
  type StructInfo,
  type TypeInfo,
  WgslReflect,
} from 'wgsl_reflect/wgsl_reflect.module.js';
import { fail } from '../math/error.ts';
import {
  textAfter,
  findAttribute,
  type Declaration,
  splitAtCommas,
  reachedFrom,
  withoutAttributes,
} from './source.ts';

export type Scalar = 'f32' | 'f16' | 'i32' | 'u32';

/** An array; a matrix, as its columns; or a vector, as its scalars. */
export interface Sequence {
  /** Undefined in an array whose length is not fixed. */
  count?: number;
  stride: number;
  element: WgslType;
}

export interface Struct {
  /** Each `text` is its declaration, with its attributes. */
  members: { name: string; text: string; offset: number; type: WgslType }[];
}

/** Sizes are in bytes, and count one element of an array whose length is not fixed. */
export type WgslType = { size: number } & ({ scalar: Scalar } | Sequence | Struct);

const SUFFIXES: Record<string, Scalar> = { f: 'f32', h: 'f16', i: 'i32', u: 'u32' };

/** The value of a constant expression. */
export function evaluateInteger(expression: string, declarations: Declaration[]): number {
  if (/^\d+[iu]?$/.test(expression)) return parseInt(expression);
  const needed = new Set<Declaration>();
  // Each must come after those that it uses.
  const add = (text: string, own?: Declaration): void => {
    for (const used of reachedFrom(text, declarations))
      if (used !== own && !needed.has(used)) add(used.text, used);
    if (own) needed.add(own);
  };
  add(expression);
  const code = `${[...needed].map(({ text }) => text).join('')}
    const clipspace_value = 1 + (${expression});
    @group(0) @binding(0) var<storage> clipspace_array: array<f32, clipspace_value>;`;
  try {
    const ascii = code.replace(/[^\0-~\s]/g, (c) => `u${c.charCodeAt(0)}_`).replace(/,\s*(?=[>)])/g, '');
    const { count } = new WgslReflect(ascii).storage[0].type as ArrayInfo;
    if (count > 0) return count - 1;
  } catch {
    // The same answer as for a wrong count.
  }
  return fail(
    'invalid-argument',
    `capture cannot work out the value of ${expression}. Write it as a number.`,
  );
}

/** A type's name and the arguments of its template, with no alias left at the head. */
export function resolve(type: string, declarations: Declaration[]): [name: string, args: string[]] {
  const [, name, list = ''] = /^\s*([^\s<]+)\s*(?:<([^]*)>)?/.exec(type)!;
  const alias = declarations.find((each) => each.keyword === 'alias' && each.name === name);
  return alias
    ? resolve(textAfter('=', alias.text), declarations)
    : [name, splitAtCommas(list).map((item) => item.trim())];
}

/** Spells a type for wgsl_reflect, adding to `structs`; and gives the way back from its answer. */
function spell(
  type: string,
  declarations: Declaration[],
  structs: string[],
): [string, (info: TypeInfo) => WgslType] {
  const [name, args] = resolve(type, declarations);
  const struct = declarations.find((each) => each.keyword === 'struct' && each.name === name);
  if (struct) {
    const texts = splitAtCommas(struct.text.slice(struct.text.indexOf('{') + 1, -1));
    const parts = texts.map((text) => spell(textAfter(':', text), declarations, structs));
    const lines = texts.map((text, i) => {
      const attributes = ['align', 'size'].map((wanted) => {
        const value = findAttribute(text, wanted);
        return value ? `@${wanted}(${evaluateInteger(value, declarations)})` : '';
      });
      return `${attributes.join(' ')} m${i}: ${parts[i][0]}`;
    });
    const read = (info: TypeInfo): WgslType => {
      const members = (info as StructInfo).members.map(({ offset, type }, i) => ({
        name: withoutAttributes(texts[i]).split(':')[0].trim(),
        text: texts[i],
        offset,
        type: parts[i][1](type),
      }));
      const [last, { align }] = [members.at(-1)!, info as StructInfo];
      return {
        members,
        size: Math.max(info.size, align * Math.ceil((last.offset + last.type.size) / align)),
      };
    };
    return [`S${structs.push(`struct S${structs.length + 1} { ${lines.join()} }`)}`, read];
  }
  if (name === 'array') {
    const [element, read] = spell(args[0], declarations, structs);
    const count = args[1] === undefined ? undefined : evaluateInteger(args[1], declarations);
    return [
      `array<${[element, count ?? []].flat().join()}>`,
      (info) => {
        const { stride, format } = info as ArrayInfo;
        return { count, stride, element: read(format), size: stride * (count ?? 1) };
      },
    ];
  }
  const [, shape, columns, rows, suffix] = /^(vec|mat(\d)x)(\d)([fhiu]?)$/.exec(name) ?? [];
  const scalar = shape ? (SUFFIXES[suffix] ?? resolve(args[0], declarations)[0]) : (name as Scalar);
  if (!Object.values(SUFFIXES).includes(scalar))
    fail('invalid-argument', `capture does not know the type ${name}.`);
  const number = { scalar, size: scalar === 'f16' ? 2 : 4 };
  if (!shape) return [scalar, () => number];
  const vector = {
    count: Number(rows),
    stride: number.size,
    element: number,
    size: Number(rows) * number.size,
  };
  const stride = (vector.count === 2 ? 2 : 4) * number.size;
  return [
    `${shape}${rows}<${scalar}>`,
    () =>
      columns ? { count: Number(columns), stride, element: vector, size: Number(columns) * stride } : vector,
  ];
}

export function reflectType(type: string, declarations: Declaration[]): WgslType {
  const structs: string[] = [];
  const [spelt, read] = spell(type, declarations, structs);
  // As a member, so that it is measured whatever it is.
  const code = `${structs.join('\n')} struct All { it: ${spelt} }`;
  return read(new WgslReflect(code).getStructInfo('All')!.members[0].type);
}
