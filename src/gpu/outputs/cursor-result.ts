// Reads the `Picked` of candidates.wgsl, in which `picked` and `nearest` both report, and chooses among chunks' results.
import shader from '../../../shaders/kernels/candidates.wgsl';
import type { Picked } from '../../geometry/outputs.ts';

/** Callers' buffers are of this size, so it cannot follow the shader. */
export const PICKED_BYTES = 48;

/** The key that the GPU ranked each result by. It is kept beside the result, which is the user's and has no such field. */
const rankingKeys = /* @__PURE__ */ new WeakMap<object, bigint>();

/** Gives what `build` makes of the floats of a `Picked`; or null, where they say that nothing was found. */
export function readCursorResult<T extends object>(
  floats: Float32Array,
  build: (picked: Picked) => T,
): T | null {
  const { offsets } = shader.structs.Picked;
  const words = new Uint32Array(floats.buffer);
  // `pickedWindow` in candidates.wgsl writes this layout.
  const [x, y, depth, isFound] = floats.subarray(offsets.window / 4);
  if (!isFound) return null;

  const [a, b, c] = floats.subarray(offsets.weights / 4);
  const primitive = words[offsets.primitive / 4];
  const result = build({ primitive, window: [x, y, depth], weights: [a, b, c] });

  // Closeness to the cursor counts first, and then nearness to the eye.
  const closeness = BigInt(words[offsets.closeness / 4]);
  const nearness = BigInt(words[offsets.nearness / 4]);
  rankingKeys.set(result, (closeness << 32n) | nearness);
  return result;
}

/** Makes an output's `merge`. It takes the best of the chunks' results, and counts its `field` as in the whole. */
export function mergeBest<K extends string, T extends Record<K, number>>(
  field: K,
): (parts: (T | null)[], firsts: number[]) => T | null {
  return (parts, firsts) => {
    const keys = parts.map((part) => (part ? rankingKeys.get(part)! : 0n));
    // Of equal keys, the first wins.
    let best = 0;
    for (let i = 1; i < keys.length; i++) {
      if (keys[i] > keys[best]) best = i;
    }
    const winner = parts[best];
    return winner ? { ...winner, [field]: firsts[best] + winner[field] } : null;
  };
}
