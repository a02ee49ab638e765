// The types in a module, and where their parts lie in memory. wgsl_reflect works that out, but misreads some
// valid WGSL. So it is shown one type at a time, in the plainest spelling: no alias, no expression, and no
// name of the user's.
import {
  type ArrayInfo,
  type StructInfo,
  type TypeInfo,
  WgslReflect,
} from 'wgsl_reflect/wgsl_reflect.module.js';
import { roundUp } from '../gpu/plan/usage.ts';
import { fail } from '../math/error.ts';
import { evaluateAttribute, evaluateInteger } from './evaluate.ts';
import { type Declaration, declaredName, splitAtCommas, textAfter } from './source.ts';

export type ScalarName = 'f32' | 'f16' | 'i32' | 'u32';

export interface ScalarType {
  scalar: ScalarName;
  size: number;
}

/** An array of elements, a matrix of columns, or a vector of scalars. */
export interface SequenceType {
  /** This is undefined for a runtime-sized array, whose `size` counts one element. */
  count?: number;
  stride: number;
  element: WgslType;
  size: number;
}

export interface StructType {
  /** Each member's `text` is its declaration, with its attributes. */
  members: { name: string; text: string; offset: number; type: WgslType }[];
  size: number;
}

/** A type and its layout. Sizes, strides and offsets are counted in bytes. */
export type WgslType = ScalarType | SequenceType | StructType;

/** A type in its plainest spelling, with the way from wgsl_reflect's account of that to our own. */
interface PlainType {
  wgsl: string;
  read(info: TypeInfo): WgslType;
}

const typesByVariable = /* @__PURE__ */ new WeakMap<Declaration, WgslType>();

/** The scalar that each suffix stands for, as in `vec3f`. */
const SCALARS_BY_SUFFIX: Record<string, ScalarName> = { f: 'f32', h: 'f16', i: 'i32', u: 'u32' };

function findDeclaration(
  keyword: string,
  name: string,
  declarations: Declaration[],
): Declaration | undefined {
  return declarations.find((declaration) => declaration.keyword === keyword && declaration.name === name);
}

/**
 * Splits a type into its name and its template's arguments. It follows aliases of the name, but not of the
 * arguments.
 */
export function resolveType(type: string, declarations: Declaration[]): { name: string; args: string[] } {
  const [, name, templateList = ''] = /^\s*([^\s<]+)\s*(?:<([^]*)>)?/.exec(type)!;
  const alias = findDeclaration('alias', name, declarations);
  if (alias) return resolveType(textAfter('=', alias.text), declarations);
  return { name, args: splitAtCommas(templateList).map((argument) => argument.trim()) };
}

/** `typeName` is the type that the scalar is a part of, for the message. */
function buildScalarType(name: string, typeName: string): ScalarType {
  const scalar = name as ScalarName;
  if (!Object.values(SCALARS_BY_SUFFIX).includes(scalar)) {
    fail('invalid-argument', `capture does not know the type ${typeName}.`);
  }
  return { scalar, size: scalar === 'f16' ? 2 : 4 };
}

function buildVectorType(element: ScalarType, count: number): SequenceType {
  return { count, stride: element.size, element, size: count * element.size };
}

function buildMatrixType(scalar: ScalarType, columns: number, rows: number): SequenceType {
  // A column of three is padded to four.
  const stride = (rows === 2 ? 2 : 4) * scalar.size;
  return { count: columns, stride, element: buildVectorType(scalar, rows), size: columns * stride };
}

/** Spells a scalar, a vector or a matrix. We know their layouts without asking. */
function spellNumeric(name: string, args: string[], declarations: Declaration[]): PlainType {
  const match = /^(vec|mat(\d)x)(\d)([fhiu]?)$/.exec(name);
  if (!match) {
    const scalar = buildScalarType(name, name);
    return { wgsl: name, read: () => scalar };
  }

  const [, prefix, columns, rows, suffix] = match;
  const scalarName = SCALARS_BY_SUFFIX[suffix] ?? resolveType(args[0], declarations).name;
  const scalar = buildScalarType(scalarName, name);
  const type = columns
    ? buildMatrixType(scalar, Number(columns), Number(rows))
    : buildVectorType(scalar, Number(rows));
  return { wgsl: `${prefix}${rows}<${scalarName}>`, read: () => type };
}

function spellArray(
  [elementText, countText]: string[],
  declarations: Declaration[],
  structs: string[],
): PlainType {
  const element = spellType(elementText, declarations, structs);
  const count = countText === undefined ? undefined : evaluateInteger(countText, declarations);
  return {
    wgsl: count === undefined ? `array<${element.wgsl}>` : `array<${element.wgsl},${count}>`,
    read(info) {
      const { stride, format } = info as ArrayInfo;
      return { count, stride, element: element.read(format), size: stride * (count ?? 1) };
    },
  };
}

/** Spells a member's `@align` or `@size` with a plain number, or returns '' if it has none. */
function spellAttribute(member: string, name: 'align' | 'size', declarations: Declaration[]): string {
  const value = evaluateAttribute(member, name, declarations);
  return value === undefined ? '' : `@${name}(${value})`;
}

function spellStruct({ text }: Declaration, declarations: Declaration[], structs: string[]): PlainType {
  const memberTexts = splitAtCommas(text.slice(text.indexOf('{') + 1, -1));
  const memberTypes = memberTexts.map((member) => spellType(textAfter(':', member), declarations, structs));
  const plainMembers = memberTexts.map((member, i) => {
    const align = spellAttribute(member, 'align', declarations);
    const size = spellAttribute(member, 'size', declarations);
    return `${align} ${size} m${i}: ${memberTypes[i].wgsl}`;
  });
  const name = `S${structs.length + 1}`;
  structs.push(`struct ${name} { ${plainMembers.join()} }`);

  return {
    wgsl: name,
    read(info) {
      const struct = info as StructInfo;
      const members = struct.members.map(({ offset, type }, i) => ({
        name: declaredName(memberTexts[i]),
        text: memberTexts[i],
        offset,
        type: memberTypes[i].read(type),
      }));
      // Our size must cover one element of a runtime-sized array at the end.
      const last = members.at(-1)!;
      const end = roundUp(last.offset + last.type.size, struct.align);
      return { members, size: Math.max(struct.size, end) };
    },
  };
}

/** Spells a type plainly, and adds to `structs` the declarations that the spelling needs. */
function spellType(type: string, declarations: Declaration[], structs: string[]): PlainType {
  const { name, args } = resolveType(type, declarations);
  const struct = findDeclaration('struct', name, declarations);
  if (struct) return spellStruct(struct, declarations, structs);
  if (name === 'array') return spellArray(args, declarations, structs);
  return spellNumeric(name, args, declarations);
}

/** Works out the layout of a type, from its text in a module. */
export function reflectType(type: string, declarations: Declaration[]): WgslType {
  const structs: string[] = [];
  const plain = spellType(type, declarations, structs);
  // The type is made a member, so that it is measured whatever it is.
  const code = `${structs.join('\n')} struct All { it: ${plain.wgsl} }`;
  const [member] = new WgslReflect(code).getStructInfo('All')!.members;
  return plain.read(member.type);
}

/** Works out the layout of the type that a variable or a parameter is declared with. */
export function reflectDeclaredType(text: string, declarations: Declaration[]): WgslType {
  return reflectType(textAfter(':', text), declarations);
}

/** Works out the layout of a variable's type, once for all the draws that bind it. */
export function cachedVariableType(variable: Declaration, declarations: Declaration[]): WgslType {
  const type = typesByVariable.get(variable) ?? reflectDeclaredType(variable.text, declarations);
  typesByVariable.set(variable, type);
  return type;
}
