// A value as the bytes of a WGSL type.
import { encodeHalf } from '../geometry/encode.ts';
import { allocate } from '../geometry/memory.ts';
import { typeName } from '../math/check.ts';
import { fail, refuse } from '../math/error.ts';
import type { Scalar, Sequence, WgslType } from './layout.ts';

const SETTERS = { f32: 'setFloat32', f16: 'setUint16', i32: 'setInt32', u32: 'setUint32' } as const;

function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

/** How many numbers a value of the type is, when they are given in one flat list. NaN where it has a struct in it. */
function numbersIn(type: WgslType): number {
  return 'scalar' in type ? 1 : 'members' in type ? NaN : type.count! * numbersIn(type.element);
}

/** A list's elements, which it may hold one by one or run together. */
function elementsOf({ count, element }: Sequence, value: unknown, name: string): ArrayLike<unknown> {
  const width = numbersIn(element);
  const isFlat = width > 0 && !(isList(value) && isList(value[0]) && !('scalar' in element));
  const length = isList(value) ? value.length / (isFlat ? width : 1) : NaN;
  if (count ? length !== count : !(Number.isInteger(length) && length > 0)) {
    const numbers = count ? `${count * width} numbers` : `one or more elements, each of ${width} numbers`;
    refuse(name, value, isFlat ? numbers : `an array of ${count ?? 'one or more'} elements`);
  }
  const list = value as number[];
  if (!isFlat || 'scalar' in element) return list;
  return Array.from({ length }, (_, i) => list.slice(width * i, width * (i + 1)));
}

function writeScalar(bytes: DataView, at: number, scalar: Scalar, value: unknown, name: string): void {
  if (typeof value !== 'number') return refuse(name, value, 'a number');
  if (scalar === 'i32' ? value !== (value | 0) : scalar === 'u32' && value !== value >>> 0)
    refuse(name, value, `a whole number that fits ${scalar}`);
  bytes[SETTERS[scalar]](at, scalar === 'f16' ? encodeHalf(value) : value, true);
}

function write(bytes: DataView, at: number, type: WgslType, value: unknown, name: string): void {
  if ('scalar' in type)
    return writeScalar(bytes, at, type.scalar, isList(value) && value.length === 1 ? value[0] : value, name);
  if ('element' in type) {
    const elements = elementsOf(type, value, name);
    for (let i = 0; i < elements.length; i++)
      write(bytes, at + type.stride * i, type.element, elements[i], `${name}[${i}]`);
    return;
  }
  const names = type.members.map((member) => member.name);
  if (typeName(value) !== 'Object') refuse(name, value, `an object with ${names.join(', ')}`);
  const unknown = Object.keys(value as object).find((key) => !names.includes(key));
  if (unknown !== undefined)
    fail(
      'invalid-argument',
      `${name}.${unknown} is not in the shader's struct, which has ${names.join(', ')}.`,
    );
  for (const member of type.members) {
    const own = (value as Record<string, unknown>)[member.name];
    if (own === undefined)
      fail('invalid-argument', `${name}.${member.name} is missing. Pass every member of the struct.`);
    write(bytes, at + member.offset, member.type, own, `${name}.${member.name}`);
  }
}

/** With nothing after an array whose length is not fixed, which would make it longer. */
function sizeOf(type: WgslType, value: unknown, name: string): number {
  if ('element' in type && !type.count) return type.stride * elementsOf(type, value, name).length;
  const last = 'members' in type ? type.members.at(-1) : undefined;
  const own = last && (value as Record<string, unknown> | null)?.[last.name];
  return own ? Math.max(type.size, last.offset + sizeOf(last.type, own, `${name}.${last.name}`)) : type.size;
}

export function pack(type: WgslType, value: unknown, name: string): Uint8Array {
  const bytes = allocate(Uint8Array, sizeOf(type, value, name), name);
  write(new DataView(bytes.buffer), 0, type, value, name);
  return bytes;
}
