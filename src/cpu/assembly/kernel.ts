// The per-vertex stages in AssemblyScript, which the build compiles to WebAssembly SIMD. A vector holds one vertex's
// x, y, z and w, as in WGSL. That takes fewer operations than turning four vertices into rows and back.
//
// Every `usize` is a byte address. Where a load or a store ends with a constant argument, that is added to the address.

/**
 * A block has at most this many vertices, so that its input and outputs together stay in the processor's second cache.
 */
export const BLOCK: i32 = 2048;
/** The widest stride, in bytes, that `input` has space for. It is enough for any vertex buffer of glTF. */
export const MAX_STRIDE: i32 = 256;

/** A block's positions or normals, as f32s. The last can be loaded as a whole vector, however short it is. */
export const input: usize = memory.data(BLOCK * MAX_STRIDE + 16, 64);

// These are a block's outputs.
export const clip: usize = memory.data(BLOCK * 16, 64);
export const ndc: usize = memory.data(BLOCK * 16, 64);
export const window: usize = memory.data(BLOCK * 16, 64);
export const normals: usize = memory.data(BLOCK * 16, 64);
export const codes: usize = memory.data(BLOCK * 4, 64);

// These hold the view, as f32. The w of `low`, `high` and `offset` is 0, and that of `scale` is 1.
export const matrix: usize = memory.data(64, 16);
/** This is two matrices, with a clip plane in each row. */
export const planes: usize = memory.data(128, 16);
export const low: usize = memory.data(16, 16);
export const high: usize = memory.data(16, 16);
export const scale: usize = memory.data(16, 16);
export const offset: usize = memory.data(16, 16);
/**
 * This is a table of clip codes. Bits 0 to 3 of an index say which lanes of a vertex are below `low` × w, and bits 4 to
 * 7 which are above `high` × w. So bit 7 means w > 0.
 */
export const codeTable: usize = memory.data(256, 16);

// These follow src/viewing/clip-code.ts. The bits of the clip planes start at bit 8.
const INVALID: u32 = 128;
const FIRST_PLANE_BIT = 8;

/** The w lane's bit in a mask of the four lanes. It is the highest. */
const W_LANE = 8;

/** Multiplies the vertex at `at` by the matrix with these columns. A missing z is 0, and a missing w is 1. */
// eslint-disable-next-line max-params -- It runs for each vertex, with the columns kept in registers.
function transform(m0: v128, m1: v128, m2: v128, m3: v128, at: usize, components: i32): v128 {
  const xy = f32x4.add(f32x4.mul(m0, v128.load32_splat(at)), f32x4.mul(m1, v128.load32_splat(at, 4)));
  const w = components > 3 ? f32x4.mul(m3, v128.load32_splat(at, 12)) : m3;
  const zw = components > 2 ? f32x4.add(f32x4.mul(m2, v128.load32_splat(at, 8)), w) : w;
  return f32x4.add(xy, zw);
}

/** Multiplies the vertex at `at` by the matrix at `m`. */
function transformBy(m: usize, at: usize, components: i32): v128 {
  return transform(v128.load(m), v128.load(m, 16), v128.load(m, 32), v128.load(m, 48), at, components);
}

/** WebAssembly keeps to IEEE 754: a bad input spoils every result, and v - v is 0 only for a finite v. */
function allFinite(v: v128): bool {
  return !v128.any_true(f32x4.sub(v, v));
}

/**
 * Zeroes a vertex that has no position after the divide. `out` is its offset in `codes`: a quarter of that in the
 * others.
 */
function clearPosition(out: usize): void {
  v128.store(4 * out, f32x4.splat(0), ndc);
  v128.store(4 * out, f32x4.splat(0), window);
}

/**
 * Runs all four stages, as if every vertex were valid and there were no clip planes. Returns whether all were valid.
 */
function sweep(from: usize, count: i32, stride: i32, components: i32, withClipAndNdc: bool): bool {
  const m0 = v128.load(matrix);
  const m1 = v128.load(matrix, 16);
  const m2 = v128.load(matrix, 32);
  const m3 = v128.load(matrix, 48);
  const volumeLow = v128.load(low);
  const volumeHigh = v128.load(high);
  const viewportScale = v128.load(scale);
  const viewportOffset = v128.load(offset);
  // One sum finds out whether any vertex is invalid, in place of a test for each.
  let sum = f32x4.splat(0);
  let at = from;
  for (let out = 0; out < 4 * count; out += 4) {
    const xyzw = inline.always(transform(m0, m1, m2, m3, at, components));
    sum = f32x4.add(sum, xyzw);

    const w = v128.shuffle<f32>(xyzw, xyzw, 3, 3, 3, 3);
    const below = i32x4.bitmask(f32x4.lt(xyzw, f32x4.mul(volumeLow, w)));
    const above = i32x4.bitmask(f32x4.gt(xyzw, f32x4.mul(volumeHigh, w)));
    store<u32>(out, load<u8>(below + 16 * above, codeTable), codes);

    // This is (x, y, z, 1) / w, with the 1 taken from the scale.
    const divided = f32x4.div(v128.shuffle<f32>(xyzw, viewportScale, 0, 1, 2, 7), w);
    v128.store(4 * out, f32x4.add(f32x4.mul(divided, viewportScale), viewportOffset), window);
    if (withClipAndNdc) {
      v128.store(4 * out, xyzw, clip);
      v128.store(4 * out, divided, ndc);
    }
    // Without the w lane's bit, the vertex is not in front of the eye.
    if (above < W_LANE) clearPosition(out);
    at += stride;
  }
  return allFinite(sum);
}

/** Returns a bit for each of the four planes at `rows` that the vertex at `at` is outside. */
function outsidePlanes(rows: usize, at: usize, components: i32): i32 {
  return i32x4.bitmask(f32x4.lt(transformBy(rows, at, components), f32x4.splat(0)));
}

/** Moves two such masks to their place in a clip code. */
function planeBits(firstFour: i32, lastFour: i32, withPlanes: bool): i32 {
  return withPlanes ? (firstFour << FIRST_PLANE_BIT) | (lastFour << (FIRST_PLANE_BIT + 4)) : 0;
}

/** Goes over a block again for what `sweep` leaves out: invalid vertices, and clip planes. */
function correctCodes(from: usize, count: i32, stride: i32, components: i32, withPlanes: bool): void {
  let at = from;
  for (let out = 0; out < 4 * count; out += 4) {
    const firstFour = inline.always(outsidePlanes(planes, at, components));
    const lastFour = inline.always(outsidePlanes(planes + 64, at, components));
    const isValid = allFinite(transformBy(matrix, at, components));
    const code = isValid ? load<u32>(out, codes) | planeBits(firstFour, lastFour, withPlanes) : INVALID;
    store<u32>(out, code, codes);
    if (!isValid) clearPosition(out);
    at += stride;
  }
}

/** Fills `window` and `codes`, and if asked `clip` and `ndc`, for `count` vertices that start at `from`. */
// eslint-disable-next-line max-params -- It is called for each block, and WebAssembly takes only numbers.
export function vertices(
  from: usize,
  count: i32,
  stride: i32,
  components: i32,
  withPlanes: bool,
  withClipAndNdc: bool,
): void {
  let allValid: bool;
  // The two common cases get loops of their own, with no tests inside.
  if (components == 4 && !withClipAndNdc) allValid = inline.always(sweep(from, count, stride, 4, false));
  else if (components == 3 && !withClipAndNdc) allValid = inline.always(sweep(from, count, stride, 3, false));
  else allValid = sweep(from, count, stride, components, withClipAndNdc);
  if (withPlanes || !allValid) correctCodes(from, count, stride, components, withPlanes);
}

/** Divides `v` by its largest component, so that its squares neither overflow nor vanish. Its w must be 0. */
function rescaled(v: v128): v128 {
  // Two shuffles bring the largest size to every lane.
  const sizes = f32x4.abs(v);
  const pairs = f32x4.max(sizes, v128.shuffle<f32>(sizes, sizes, 1, 0, 3, 2));
  const largest = f32x4.max(pairs, v128.shuffle<f32>(pairs, pairs, 2, 3, 0, 1));
  return f32x4.div(v, largest);
}

/** Fills `normals` for `count` normals that start at `from`. `matrix` is the normal matrix, with zeros round it. */
export function turnNormals(from: usize, count: i32, stride: i32): void {
  for (let i = 0; i < count; i++) {
    // The normal waits in its output, since `transformBy` reads from memory.
    const out = normals + 16 * i;
    const given = f32x4.replace_lane(v128.load(from + i * stride), 3, 0);
    v128.store(out, rescaled(given));
    const turned = rescaled(transformBy(matrix, out, 4));

    // Two shuffles bring the sum of the squares to every lane.
    const squares = f32x4.mul(turned, turned);
    const pairs = f32x4.add(squares, v128.shuffle<f32>(squares, squares, 1, 0, 3, 2));
    const length = f32x4.sqrt(f32x4.add(pairs, v128.shuffle<f32>(pairs, pairs, 2, 3, 0, 1)));
    // The mask leaves zeros where there is no direction.
    v128.store(out, v128.and(f32x4.div(turned, length), f32x4.gt(length, f32x4.splat(0))));
  }
}
