// Argument checks. Each returns its argument, so that it can stand where the value is first used.
import { refuse } from './error.ts';

/** A quantity this small beside the terms that made it is rounding error. Every tolerance is relative. */
export const NEGLIGIBLE = 1e-12;

/** 'Float32Array', 'GPUBuffer' and so on. Unlike `instanceof`, it works across frames and needs no WebGPU globals. */
export function typeName(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

export function checkFinite(value: number, name: string): number {
  return Number.isFinite(value) ? value : refuse(name, value, 'a finite number');
}

export function checkPositive(value: number, name: string): number {
  return checkFinite(value, name) > 0 ? value : refuse(name, value, 'a number above 0');
}

/** Whether it could be the index that `map` and `Array.from` pass a callback after its item. */
export function isIndex(value: unknown): boolean {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}

export function checkWholeNumber(value: number, name: string): number {
  return isIndex(value) ? value : refuse(name, value, 'a whole number, 0 or more');
}

export function checkNumbers<T extends ArrayLike<number>>(values: T, length: number, name: string): T {
  if (values?.length !== length) refuse(name, values, `${length} numbers`);
  for (let i = 0; i < length; i++) if (!Number.isFinite(values[i])) checkFinite(values[i], `${name}[${i}]`);
  return values;
}

export function checkObject<T>(value: T, name: string): T & object {
  return typeof value === 'object' && value !== null ? value : refuse(name, value, 'an object');
}

export function checkChoice<T extends string>(value: T, choices: readonly string[], name: string): T {
  return choices.includes(value) ? value : refuse(name, value, `one of '${choices.join("', '")}'`);
}

/** The entry of `table` that `key` names. */
export function lookUp<T>(table: Readonly<Record<string, T>>, key: string, name: string): T {
  return table[Object.hasOwn(table, key) ? key : checkChoice(key, Object.keys(table), name)];
}
