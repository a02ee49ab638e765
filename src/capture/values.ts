// Packs a JavaScript value into the bytes of a WGSL type. Each `name` is the path to a value, for messages.
import { encodeHalf } from '../geometry/half-float.ts';
import { allocate } from '../geometry/memory.ts';
import { typeName } from '../math/check.ts';
import { fail, refuse } from '../math/error.ts';
import type { ScalarName, ScalarType, SequenceType, StructType, WgslType } from './layout.ts';

const LITTLE_ENDIAN = true;

function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

/**
 * Counts the numbers in a value of the type, when they are given in one flat list. It is NaN if there is a
 * struct in it.
 */
function countNumbers(type: WgslType): number {
  if ('scalar' in type) return 1;
  if ('members' in type) return NaN;
  return type.count! * countNumbers(type.element);
}

/** Whether a value is a list of a sequence's elements, each of which takes `itemsPerElement` items of it. */
function hasRightLength({ count }: SequenceType, value: unknown, itemsPerElement: number): boolean {
  if (!isList(value)) return false;
  const elements = value.length / itemsPerElement;
  return count ? elements === count : Number.isInteger(elements) && elements > 0;
}

/** Lists the values of a sequence's elements. `value` may hold them one by one, or all their numbers in a flat list. */
function splitElements(type: SequenceType, value: unknown, name: string): ArrayLike<unknown> {
  const { count, element } = type;
  const list = value as unknown[];
  const width = countNumbers(element);
  const hasScalars = 'scalar' in element;
  const isNested = !hasScalars && isList(value) && isList(value[0]);
  const isFlat = width > 0 && !isNested;

  if (!isFlat) {
    if (!hasRightLength(type, value, 1)) {
      refuse(name, value, `an array of ${count ?? 'one or more'} elements`);
    }
    return list;
  }
  if (!hasRightLength(type, value, width)) {
    refuse(
      name,
      value,
      count ? `${count * width} numbers` : `one or more elements, each of ${width} numbers`,
    );
  }
  if (hasScalars) return list;
  return Array.from({ length: list.length / width }, (_, i) => list.slice(width * i, width * (i + 1)));
}

/** Whether a scalar can hold a number. A float takes any, and an integer only one that converts to itself. */
function canHold(scalar: ScalarName, value: number): boolean {
  if (scalar === 'i32') return value === (value | 0);
  if (scalar === 'u32') return value === value >>> 0;
  return true;
}

function writeScalar(
  bytes: DataView,
  at: number,
  { scalar }: ScalarType,
  given: unknown,
  name: string,
): void {
  const value = isList(given) && given.length === 1 ? given[0] : given;
  if (typeof value !== 'number') refuse(name, value, 'a number');
  if (!canHold(scalar, value)) refuse(name, value, `a whole number that fits ${scalar}`);

  if (scalar === 'f32') bytes.setFloat32(at, value, LITTLE_ENDIAN);
  else if (scalar === 'f16') bytes.setUint16(at, encodeHalf(value), LITTLE_ENDIAN);
  else if (scalar === 'i32') bytes.setInt32(at, value, LITTLE_ENDIAN);
  else bytes.setUint32(at, value, LITTLE_ENDIAN);
}

function writeSequence(bytes: DataView, at: number, type: SequenceType, value: unknown, name: string): void {
  const elements = splitElements(type, value, name);
  for (let i = 0; i < elements.length; i++) {
    writeValue(bytes, at + type.stride * i, type.element, elements[i], `${name}[${i}]`);
  }
}

function writeStruct(bytes: DataView, at: number, type: StructType, value: unknown, name: string): void {
  const names = type.members.map((member) => member.name);
  if (typeName(value) !== 'Object') refuse(name, value, `an object with ${names.join(', ')}`);
  const fields = value as Record<string, unknown>;
  const unknown = Object.keys(fields).find((key) => !names.includes(key));
  if (unknown !== undefined) {
    fail(
      'invalid-argument',
      `${name}.${unknown} is not in the shader's struct, which has ${names.join(', ')}.`,
    );
  }

  for (const member of type.members) {
    const path = `${name}.${member.name}`;
    const field = fields[member.name];
    if (field === undefined) fail('invalid-argument', `${path} is missing. Pass every member of the struct.`);
    writeValue(bytes, at + member.offset, member.type, field, path);
  }
}

function writeValue(bytes: DataView, at: number, type: WgslType, value: unknown, name: string): void {
  if ('scalar' in type) writeScalar(bytes, at, type, value, name);
  else if ('element' in type) writeSequence(bytes, at, type, value, name);
  else writeStruct(bytes, at, type, value, name);
}

/** Measures a value in bytes. No padding follows a runtime-sized array, since the shader would take it for elements. */
function measureValue(type: WgslType, value: unknown, name: string): number {
  if ('element' in type && !type.count) return type.stride * splitElements(type, value, name).length;
  if (!('members' in type)) return type.size;

  // Only a struct's last member can be runtime-sized. If it is missing, `writeStruct` will say so.
  const last = type.members.at(-1)!;
  const lastValue = (value as Record<string, unknown> | null)?.[last.name];
  if (!lastValue) return type.size;
  return Math.max(type.size, last.offset + measureValue(last.type, lastValue, `${name}.${last.name}`));
}

export function packValue(type: WgslType, value: unknown, name: string): Uint8Array {
  const bytes = allocate(Uint8Array, measureValue(type, value, name), name);
  writeValue(new DataView(bytes.buffer), 0, type, value, name);
  return bytes;
}
