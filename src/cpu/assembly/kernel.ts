// The per-vertex stages in AssemblyScript, compiled to WebAssembly SIMD by the build.
// Each lane is a vertex: four are loaded, turned into rows of x, y, z and w, and turned back to be stored.

/** Vertices in a block. The input and outputs of one block stay in the processor's first or second cache. */
export const BLOCK: i32 = 1024;
/** The widest stride that `input` has room for. */
export const MAX_STRIDE: i32 = 64;

export const input: usize = memory.data(BLOCK * MAX_STRIDE + 16, 64);
export const clip: usize = memory.data(BLOCK * 16, 64);
export const ndc: usize = memory.data(BLOCK * 16, 64);
export const window: usize = memory.data(BLOCK * 16, 64);
export const normals: usize = memory.data(BLOCK * 16, 64);
export const codes: usize = memory.data(BLOCK * 4, 64);

// The view, as f32. `matrix` is 4 by 4 for `vertices` and 3 by 3 for `turnNormals`.
export const matrix: usize = memory.data(64, 16);
export const planes: usize = memory.data(8 * 16, 16);
export const low: usize = memory.data(16, 16);
export const high: usize = memory.data(16, 16);
export const scale: usize = memory.data(16, 16);
export const offset: usize = memory.data(16, 16);

const BEHIND: i32 = 64;
const INVALID: i32 = 128;
const FIRST_PLANE: i32 = 256;

/** Entry `i` of an f32 array, in every lane. */
function entry(array: usize, i: i32): v128 {
  return v128.load32_splat(array + 4 * i);
}

/** The sum of x, y, z and w times the entries of `array` that lie `step` apart. */
function combine(array: usize, step: i32, x: v128, y: v128, z: v128, w: v128): v128 {
  const xy = f32x4.add(f32x4.mul(entry(array, 0), x), f32x4.mul(entry(array, step), y));
  return f32x4.add(xy, f32x4.add(f32x4.mul(entry(array, 2 * step), z), f32x4.mul(entry(array, 3 * step), w)));
}

function bitWhere(mask: v128, bit: i32): v128 {
  return v128.and(mask, i32x4.splat(bit));
}

function faceBits(axis: i32, value: v128, w: v128, lowBit: i32, highBit: i32): v128 {
  const below = f32x4.lt(value, f32x4.mul(entry(low, axis), w));
  const above = f32x4.gt(value, f32x4.mul(entry(high, axis), w));
  return v128.or(bitWhere(below, lowBit), bitWhere(above, highBit));
}

function toWindow(axis: i32, value: v128): v128 {
  return f32x4.add(f32x4.mul(value, entry(scale, axis)), entry(offset, axis));
}

// A 4 by 4 transpose is `lows` and `highs` of two pairs of rows, then `firsts` and `seconds` of the results.
function lows(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 0, 4, 1, 5);
}
function highs(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 2, 6, 3, 7);
}
function firsts(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 0, 2);
}
function seconds(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 1, 3);
}

/** Component `k` of the four vertices that start at `at`. The optimiser shares the loads between calls. */
function row(at: usize, stride: i32, k: i32): v128 {
  const a = v128.load(at);
  const b = v128.load(at + stride);
  const c = v128.load(at + 2 * stride);
  const d = v128.load(at + 3 * stride);
  const ab = k < 2 ? lows(a, b) : highs(a, b);
  const cd = k < 2 ? lows(c, d) : highs(c, d);
  return k & 1 ? seconds(ab, cd) : firsts(ab, cd);
}

/** Stores four vertices, as zeros in the lanes that `keep` leaves out. */
function storeRows(at: usize, keep: v128, x: v128, y: v128, z: v128, w: v128): void {
  x = v128.and(x, keep);
  y = v128.and(y, keep);
  z = v128.and(z, keep);
  w = v128.and(w, keep);
  v128.store(at, firsts(lows(x, y), lows(z, w)));
  v128.store(at, seconds(lows(x, y), lows(z, w)), 16);
  v128.store(at, firsts(highs(x, y), highs(z, w)), 32);
  v128.store(at, seconds(highs(x, y), highs(z, w)), 48);
}

/** Transform, clip code, divide and viewport for `count` vertices of `input`. */
export function vertices(
  count: i32,
  stride: i32,
  components: i32,
  planeCount: i32,
  lowZBit: i32,
  highZBit: i32,
  withClip: bool,
  withNdc: bool,
): void {
  const zero = f32x4.splat(0);
  const one = f32x4.splat(1);
  for (let i = 0; i < count; i += 4) {
    const at = input + i * stride;
    const x = row(at, stride, 0);
    const y = row(at, stride, 1);
    let z = row(at, stride, 2);
    let w = row(at, stride, 3);
    if (components < 4) w = one;
    if (components < 3) z = zero;

    const cx = combine(matrix, 4, x, y, z, w);
    const cy = combine(matrix + 4, 4, x, y, z, w);
    const cz = combine(matrix + 8, 4, x, y, z, w);
    const cw = combine(matrix + 12, 4, x, y, z, w);

    const behind = f32x4.lt(cw, f32x4.splat(f32.MIN_NORMAL_VALUE));
    let code = v128.or(faceBits(0, cx, cw, 1, 2), faceBits(1, cy, cw, 4, 8));
    code = v128.or(code, v128.or(faceBits(2, cz, cw, lowZBit, highZBit), bitWhere(behind, BEHIND)));
    for (let k = 0; k < planeCount; k++) {
      code = v128.or(
        code,
        bitWhere(f32x4.lt(combine(planes + 16 * k, 1, x, y, z, w), zero), FIRST_PLANE << k),
      );
    }
    // WebAssembly keeps to IEEE 754: a bad input spoils the clip coordinates, and c - c is 0 only for a finite c.
    const xyFinite = f32x4.eq(f32x4.sub(cx, cx), f32x4.sub(cy, cy));
    const valid = v128.and(xyFinite, f32x4.eq(f32x4.sub(cz, cz), f32x4.sub(cw, cw)));
    v128.store(codes + 4 * i, v128.bitselect(code, i32x4.splat(INVALID), valid));

    const placed = v128.andnot(valid, behind);
    const q = f32x4.div(one, cw);
    const nx = f32x4.mul(cx, q);
    const ny = f32x4.mul(cy, q);
    const nz = f32x4.mul(cz, q);
    storeRows(window + 16 * i, placed, toWindow(0, nx), toWindow(1, ny), toWindow(2, nz), q);
    if (withClip) storeRows(clip + 16 * i, i32x4.splat(-1), cx, cy, cz, cw);
    if (withNdc) storeRows(ndc + 16 * i, placed, nx, ny, nz, q);
  }
}

function largest(x: v128, y: v128, z: v128): v128 {
  return f32x4.max(f32x4.abs(x), f32x4.max(f32x4.abs(y), f32x4.abs(z)));
}

/** The unit normals of `count` normals of `input`. Dividing by the largest component keeps the squares in range. */
export function turnNormals(count: i32, stride: i32): void {
  const zero = f32x4.splat(0);
  for (let i = 0; i < count; i += 4) {
    const at = input + i * stride;
    let size = largest(row(at, stride, 0), row(at, stride, 1), row(at, stride, 2));
    const x = f32x4.div(row(at, stride, 0), size);
    const y = f32x4.div(row(at, stride, 1), size);
    const z = f32x4.div(row(at, stride, 2), size);
    let nx = combine(matrix, 3, x, y, z, zero);
    let ny = combine(matrix + 4, 3, x, y, z, zero);
    let nz = combine(matrix + 8, 3, x, y, z, zero);
    size = largest(nx, ny, nz);
    nx = f32x4.div(nx, size);
    ny = f32x4.div(ny, size);
    nz = f32x4.div(nz, size);
    const length = f32x4.sqrt(f32x4.add(f32x4.mul(nx, nx), f32x4.add(f32x4.mul(ny, ny), f32x4.mul(nz, nz))));
    const exists = f32x4.gt(length, zero);
    storeRows(
      normals + 16 * i,
      exists,
      f32x4.div(nx, length),
      f32x4.div(ny, length),
      f32x4.div(nz, length),
      zero,
    );
  }
}
