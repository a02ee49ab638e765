// The per-vertex stages in AssemblyScript, compiled to WebAssembly SIMD by the build. A vector holds one vertex's
// x, y, z and w, as in WGSL. That takes fewer operations than turning four vertices into rows and back.

/** Vertices in a block, whose input and outputs together stay in the processor's second cache. */
export const BLOCK: i32 = 2048;
/** The widest stride that `input` has room for. */
export const MAX_STRIDE: i32 = 64;

export const input: usize = memory.data(BLOCK * MAX_STRIDE + 16, 64);
/** Each holds four floats for a vertex: what `unpack` makes of the positions, of a target or the joints, and of the weights. */
export const unpacked: usize = memory.data(BLOCK * 16, 64);
export const spare: usize = memory.data(BLOCK * 16, 64);
export const weights: usize = memory.data(BLOCK * 16, 64);
export const clip: usize = memory.data(BLOCK * 16, 64);
export const ndc: usize = memory.data(BLOCK * 16, 64);
export const window: usize = memory.data(BLOCK * 16, 64);
export const normals: usize = memory.data(BLOCK * 16, 64);
export const codes: usize = memory.data(BLOCK * 4, 64);

// The view, as f32. The w of `low`, `high` and `offset` is 0, and that of `scale` is 1.
export const matrix: usize = memory.data(64, 16);
/** Two matrices, with a clip plane in each row. */
export const planes: usize = memory.data(128, 16);
export const low: usize = memory.data(16, 16);
export const high: usize = memory.data(16, 16);
export const scale: usize = memory.data(16, 16);
export const offset: usize = memory.data(16, 16);
/** Clip codes, by the lanes that are below `low` (bits 0 to 3) and above `high` (4 to 7). So bit 7 means w > 0. */
export const codeTable: usize = memory.data(256, 16);

/** The joints' matrices: for positions, and then for normals. */
export const MAX_JOINTS: i32 = 16384;
export const joints: usize = memory.data(2 * MAX_JOINTS * 64, 64);

const INVALID: u32 = 128;
// As in KINDS.
const FLOAT = 0;
const SINT = 2;
const UNORM = 3;
const SNORM = 4;

/** The columns of a matrix, weighted by the vertex at `at`. */
function transform(m0: v128, m1: v128, m2: v128, m3: v128, at: usize, components: i32): v128 {
  const xy = f32x4.add(f32x4.mul(m0, v128.load32_splat(at)), f32x4.mul(m1, v128.load32_splat(at, 4)));
  const w = components > 3 ? f32x4.mul(m3, v128.load32_splat(at, 12)) : m3;
  return f32x4.add(xy, components > 2 ? f32x4.add(f32x4.mul(m2, v128.load32_splat(at, 8)), w) : w);
}

function transformBy(m: usize, at: usize, components: i32): v128 {
  return transform(v128.load(m), v128.load(m, 16), v128.load(m, 32), v128.load(m, 48), at, components);
}

/** WebAssembly keeps to IEEE 754: a bad input spoils every result, and v - v is 0 only for a finite v. */
function allFinite(v: v128): bool {
  return !v128.any_true(f32x4.sub(v, v));
}

// `out` is a vertex's byte offset in `codes`, and a quarter of that in the other outputs.
function unplace(out: usize): void {
  v128.store(4 * out, f32x4.splat(0), ndc);
  v128.store(4 * out, f32x4.splat(0), window);
}

/** All four stages, as if every vertex were valid and there were no clip planes. Returns whether all were valid. */
function sweep(from: usize, count: i32, stride: i32, components: i32, withStages: bool): bool {
  const m0 = v128.load(matrix);
  const m1 = v128.load(matrix, 16);
  const m2 = v128.load(matrix, 32);
  const m3 = v128.load(matrix, 48);
  const least = v128.load(low);
  const most = v128.load(high);
  const factor = v128.load(scale);
  const shift = v128.load(offset);
  // One sum finds out whether any vertex is invalid, in place of a test for each.
  let sum = f32x4.splat(0);
  for (let out = 0, at = from; out < 4 * count; out += 4, at += stride) {
    const c = inline.always(transform(m0, m1, m2, m3, at, components));
    sum = f32x4.add(sum, c);
    const w = v128.shuffle<f32>(c, c, 3, 3, 3, 3);
    const below = i32x4.bitmask(f32x4.lt(c, f32x4.mul(least, w)));
    const above = i32x4.bitmask(f32x4.gt(c, f32x4.mul(most, w)));
    store<u32>(out, load<u8>(below + 16 * above, codeTable), codes);
    // (x, y, z, 1) / w, with the 1 from `scale`.
    const divided = f32x4.div(v128.shuffle<f32>(c, factor, 0, 1, 2, 7), w);
    v128.store(4 * out, f32x4.add(f32x4.mul(divided, factor), shift), window);
    if (withStages) {
      v128.store(4 * out, c, clip);
      v128.store(4 * out, divided, ndc);
    }
    if (above < 8) unplace(out);
  }
  return allFinite(sum);
}

/** A second look at a block: for invalid vertices, and for clip planes. */
function mend(from: usize, count: i32, stride: i32, components: i32, withPlanes: bool): void {
  for (let out = 0, at = from; out < 4 * count; out += 4, at += stride) {
    const first = i32x4.bitmask(f32x4.lt(transformBy(planes, at, components), f32x4.splat(0)));
    const second = i32x4.bitmask(f32x4.lt(transformBy(planes + 64, at, components), f32x4.splat(0)));
    const valid = allFinite(transformBy(matrix, at, components));
    store<u32>(
      out,
      valid ? load<u32>(out, codes) | (withPlanes ? (first << 8) | (second << 12) : 0) : INVALID,
      codes,
    );
    if (!valid) unplace(out);
  }
}

/** Fills `window` and `codes` for `count` vertices; and `withStages`, `clip` and `ndc` too. */
export function vertices(
  from: usize,
  count: i32,
  stride: i32,
  components: i32,
  withPlanes: bool,
  withStages: bool,
): void {
  let valid: bool;
  // The two common cases get loops of their own, with no tests inside.
  if (components == 4 && !withStages) valid = inline.always(sweep(from, count, stride, 4, false));
  else if (components == 3 && !withStages) valid = inline.always(sweep(from, count, stride, 3, false));
  else valid = sweep(from, count, stride, components, withStages);
  if (withPlanes || !valid) mend(from, count, stride, components, withPlanes);
}

/** `v` over its largest component, so that its squares neither overflow nor vanish. Its w must be 0. */
function rescaled(v: v128): v128 {
  const size = f32x4.abs(v);
  const pairs = f32x4.max(size, v128.shuffle<f32>(size, size, 1, 0, 3, 2));
  return f32x4.div(v, f32x4.max(pairs, v128.shuffle<f32>(pairs, pairs, 2, 3, 0, 1)));
}

/** Fills `normals` for `count` normals. `matrix` is the normal matrix, with zeros round it. */
export function turnNormals(from: usize, count: i32, stride: i32): void {
  for (let i = 0; i < count; i++) {
    const out = normals + 16 * i;
    v128.store(out, rescaled(f32x4.replace_lane(v128.load(from + i * stride), 3, 0)));
    const n = rescaled(transformBy(matrix, out, 4));
    const squares = f32x4.mul(n, n);
    const pairs = f32x4.add(squares, v128.shuffle<f32>(squares, squares, 1, 0, 3, 2));
    const length = f32x4.sqrt(f32x4.add(pairs, v128.shuffle<f32>(pairs, pairs, 2, 3, 0, 1)));
    v128.store(out, v128.and(f32x4.div(n, length), f32x4.gt(length, f32x4.splat(0))));
  }
}

/** Four halves, each in the low bits of a lane. Moved into place, a half is an f32 that is 2^112 too small. */
function fromHalves(raw: v128): v128 {
  const size = v128.and(raw, i32x4.splat(0x7fff));
  const fault = v128.and(i32x4.ge_s(size, i32x4.splat(0x7c00)), i32x4.splat(0x7f800000));
  const scaled = f32x4.mul(i32x4.shl(size, 13), i32x4.splat((127 + 112) << 23));
  return v128.or(v128.or(scaled, fault), i32x4.shl(v128.xor(raw, size), 16));
}

/** Decodes `input`, whose components are f32s or have 8 or 16 bits, to xyzw. */
export function unpack(to: usize, count: i32, stride: i32, kind: i32, bytes: i32, components: i32): void {
  const present = i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(components));
  const spare = kind == SINT || kind == SNORM ? 32 - 8 * bytes : 0;
  const most = f32x4.splat(kind < UNORM ? 1 : f32((1 << (8 * bytes - i32(kind == SNORM))) - 1));
  const least = f32x4.splat(kind == SNORM ? -1 : -Infinity);
  for (let at = input, end = to + 16 * count; to < end; to += 16, at += stride) {
    let v =
      bytes == 4
        ? v128.load(at)
        : bytes == 2
          ? v128.load16x4_u(at)
          : i32x4.extend_low_i16x8_u(v128.load8x8_u(at));
    if (kind != FLOAT)
      v = f32x4.pmax(f32x4.div(f32x4.convert_i32x4_s(i32x4.shr_s(i32x4.shl(v, spare), spare)), most), least);
    else if (bytes == 2) v = fromHalves(v);
    v128.store(to, v128.bitselect(v, f32x4(0, 0, 0, 1), present));
  }
}

/** Adds the xyz of `spare`, times a weight, to `unpacked`. */
export function morph(count: i32, weight: f32): void {
  for (let at = 0; at < 16 * count; at += 16) {
    const offset = f32x4.replace_lane(f32x4.mul(v128.load(at, spare), f32x4.splat(weight)), 3, 0);
    v128.store(at, f32x4.add(v128.load(at, unpacked), offset), unpacked);
  }
}

/** Moves `unpacked` by the joints in `spare`. One influence has no weights where `weighted` is false. */
export function skin(matrices: usize, count: i32, influences: i32, weighted: bool, components: i32): void {
  for (let at = 0; at < 16 * count; at += 16) {
    let sum = f32x4.splat(0);
    for (let k = at; k < at + 4 * influences; k += 4) {
      const weight: f32 = weighted ? load<f32>(k, weights) : 1;
      if (weight == 0) continue;
      const moved = inline.always(
        transformBy(matrices + 64 * usize(load<f32>(k, spare)), unpacked + at, components),
      );
      sum = f32x4.add(sum, f32x4.mul(moved, f32x4.splat(weight)));
    }
    v128.store(at, sum, unpacked);
  }
}
