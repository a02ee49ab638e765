// Checks of arguments. Each takes the name that a message should call the value by, and returns the value, so that it
// can stand where the value is first used.
import { isDetached, refuse } from './error.ts';

/** A quantity this small beside the terms that made it is rounding error. Every tolerance is relative. */
export const NEGLIGIBLE = 1e-12;

/**
 * Names a value's type: 'Float32Array', 'GPUBuffer' and so on. Unlike `instanceof`, it works across frames and needs no
 * WebGPU globals.
 */
export function typeName(value: unknown): string {
  // This takes the name out of '[object Float32Array]'.
  return Object.prototype.toString.call(value).slice(8, -1);
}

export function checkFinite(value: number, name: string): number {
  return Number.isFinite(value) ? value : refuse(name, value, 'a finite number');
}

/**
 * Checks a value that is only compared or multiplied, and so may be infinite, or anything that arithmetic takes as a
 * number. A BigInt or a Symbol would throw there, and not say which argument it was.
 */
export function checkOperand(value: number, name: string): number {
  if (typeof value === 'number') return value;
  const wouldThrow = typeof value === 'bigint' || typeof value === 'symbol' || isDetached(value);
  return wouldThrow ? refuse(name, value, 'a number') : value;
}

export function checkPositive(value: number, name: string): number {
  return checkFinite(value, name) > 0 ? value : refuse(name, value, 'a number above 0');
}

/**
 * Whether a value is a whole number, 0 or more, like the index that `map` and `Array.from` pass a callback after its
 * item.
 */
export function isIndex(value: unknown): boolean {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}

export function checkWholeNumber(value: number, name: string): number {
  return isIndex(value) ? value : refuse(name, value, 'a whole number, 0 or more');
}

export function checkNumbers<T extends ArrayLike<number>>(values: T, length: number, name: string): T {
  if (values?.length !== length) refuse(name, values, `${length} numbers`);
  for (let i = 0; i < length; i++) {
    // The name for the message is built only where it is needed.
    if (!Number.isFinite(values[i])) checkFinite(values[i], `${name}[${i}]`);
  }
  return values;
}

/** Checks a list that may be empty, and so could not tell a detached array by its length. */
export function checkAttached<T extends ArrayLike<unknown>>(list: T, name: string): T {
  const isLost = list?.length === 0 && isDetached(list);
  return isLost ? refuse(name, list, 'one that has not been transferred') : list;
}

export function checkObject<T>(value: T, name: string): T & object {
  return typeof value === 'object' && value !== null ? value : refuse(name, value, 'an object');
}

export function checkChoice<T extends string>(value: T, choices: readonly string[], name: string): T {
  return choices.includes(value) ? value : refuse(name, value, `one of '${choices.join("', '")}'`);
}

/** Checks that `key` names an entry of `table`, and returns that entry. */
export function lookUp<T>(table: Readonly<Record<string, T>>, key: string, name: string): T {
  const isKnown = typeof key === 'string' && Object.hasOwn(table, key);
  if (!isKnown) checkChoice(key, Object.keys(table), name);
  return table[key];
}
