// Joins the chunks' outputs that are not per vertex.
import { allocate, type ArrayType } from '../../geometry/memory.ts';
import type { Bounds, Output, Outputs } from '../../geometry/outputs.ts';

/** What one chunk gave, and the number in the whole of its first primitive. */
export type Part = Partial<Outputs> & { firstPrimitive: number };

function concatenate<T extends Float32Array | Uint32Array>(type: ArrayType<T>, arrays: T[]): T {
  if (arrays.length === 1) return arrays[0];
  const all = allocate(
    type,
    arrays.reduce((length, array) => length + array.length, 0),
    'the result',
  );
  let at = 0;
  for (const array of arrays) {
    all.set(array, at);
    at += array.length;
  }
  return all;
}

function union(a: Bounds | null, b: Bounds | null): Bounds | null {
  if (!a || !b) return a ?? b;
  const corner = (key: keyof Bounds): Bounds['min'] => {
    const along = (i: number): number => Math[key](a[key][i], b[key][i]);
    return [along(0), along(1), along(2)];
  };
  return { min: corner('min'), max: corner('max') };
}

export function merge(outputs: Output[], parts: Part[]): Partial<Outputs> {
  const numbers = (pick: (part: Part) => Uint32Array | undefined): Uint32Array =>
    concatenate<Uint32Array>(
      Uint32Array,
      parts.flatMap((part) => {
        const list = pick(part);
        for (let i = 0; list && i < list.length; i++) list[i] += part.firstPrimitive;
        return list ? [list] : [];
      }),
    );
  const floats = (key: 'clip' | 'window' | 'weights'): Float32Array =>
    concatenate<Float32Array>(
      Float32Array,
      parts.flatMap(({ clipped }) => (clipped ? [clipped[key]] : [])),
    );

  const result: Partial<Outputs> = {};
  if (outputs.includes('visible')) result.visible = numbers(({ visible }) => visible);
  if (outputs.includes('clipped')) {
    const source = numbers(({ clipped }) => clipped?.source);
    result.clipped = {
      count: source.length,
      clip: floats('clip'),
      window: floats('window'),
      weights: floats('weights'),
      source,
    };
  }
  if (outputs.includes('bounds'))
    result.bounds = parts.map(({ bounds = null }) => bounds).reduce(union, null);
  return result;
}
