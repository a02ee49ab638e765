// Morphs and skins a block, as src/cpu/poser.ts does one vertex at a time. Each step reads the vertices at `from`,
// which are f32s and `stride` bytes apart, and writes them to `posed`. They may be there already.
import { BLOCK, MAX_STRIDE } from './kernel';

/** This has four floats for each vertex. */
export const posed: usize = memory.data(BLOCK * 16, 64);

// Each of these has the size of `input`, so that its elements can stay as far apart as they came.
/** One morph target's offsets at a time, as f32s. */
export const offsets: usize = memory.data(BLOCK * MAX_STRIDE + 16, 64);
/** The numbers of each vertex's joints, as integers or as f32s. */
export const joints: usize = memory.data(BLOCK * MAX_STRIDE + 16, 64);
/** The weights of those joints, as f32s. */
export const weights: usize = memory.data(BLOCK * MAX_STRIDE + 16, 64);

export const MAX_JOINTS: i32 = 16384;
/** This holds MAX_JOINTS matrices for positions, and then as many for normals. */
export const jointMatrices: usize = memory.data(2 * MAX_JOINTS * 64, 64);
/** A joint whose weight is 0 may name anything, so it is given this matrix. */
const zeroMatrix: usize = memory.data(64, 64);

// `findInfluences` leaves these for `skin`, with 16 bytes for each vertex. So `skin` knows nothing of formats, and
// has no branch on each weight, which a processor would often guess wrongly. One loop for both was timed, and is slower.
/** The addresses of the matrices of its four joints. */
const addresses: usize = memory.data(BLOCK * 16, 64);
/** The weights of those joints. Those that the vertex lacks are 0. */
const shares: usize = memory.data(BLOCK * 16, 64);
/** The sum of those weights, in every lane. */
const shareSums: usize = memory.data(BLOCK * 16, 64);

/** Adds the xyz of `offsets`, times a weight. The w of a vertex is copied, and means nothing if it has none. */
export function morph(count: i32, from: usize, stride: i32, offsetStride: i32, weight: f32): void {
  const factor = f32x4.splat(weight);
  const xyzLanes = i32x4(-1, -1, -1, 0);
  for (let i = 0; i < count; i++) {
    const vertex = v128.load(from + i * stride);
    const offset = v128.and(v128.load(i * offsetStride, offsets), xyzLanes);
    v128.store(16 * i, f32x4.add(vertex, f32x4.mul(offset, factor)), posed);
  }
}

/** Reads the four joints at `at` as integers. */
function readJoints(at: usize, bytes: i32, areFloats: bool): v128 {
  if (bytes == 1) return i32x4.extend_low_i16x8_u(v128.load8x8_u(at, joints));
  if (bytes == 2) return v128.load16x4_u(at, joints);
  if (!areFloats) return v128.load(at, joints);
  // Adding 2^23 leaves a whole f32 in its low bits, which was timed against `trunc_sat`.
  const power = f32x4.splat(8388608);
  return v128.xor(f32x4.add(v128.load(at, joints), power), power);
}

/** Reads the first `influences` of each vertex's `joints` and `weights`. `count` is at least 1. */
// eslint-disable-next-line max-params -- It is called for each block, and WebAssembly takes only numbers.
export function findInfluences(
  count: i32,
  matrices: usize,
  jointStride: i32,
  jointBytes: i32,
  areJointsFloats: bool,
  weightStride: i32,
  influences: i32,
): void {
  const presentLanes = i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(influences));
  let jointsAt = 0;
  let weightsAt = 0;
  let out = 0;
  // V8 lifts the constants out of a loop only if its test comes last.
  do {
    const given = v128.and(v128.load(weightsAt, weights), presentLanes);
    const hasWeight = f32x4.ne(given, f32x4.splat(0));
    const numbers = inline.always(readJoints(jointsAt, jointBytes, areJointsFloats));
    const named = i32x4.add(i32x4.shl(numbers, 6), i32x4.splat(i32(matrices)));
    v128.store(out, v128.bitselect(named, i32x4.splat(i32(zeroMatrix)), hasWeight), addresses);
    v128.store(out, given, shares);

    // The weights are added in the reference's order, which matters where they cancel.
    let sum = f32x4.add(given, v128.shuffle<f32>(given, given, 1, 1, 1, 1));
    sum = f32x4.add(sum, v128.shuffle<f32>(given, given, 2, 2, 2, 2));
    sum = f32x4.add(sum, v128.shuffle<f32>(given, given, 3, 3, 3, 3));
    v128.store(out, v128.shuffle<f32>(sum, sum, 0, 0, 0, 0), shareSums);
    jointsAt += jointStride;
    weightsAt += weightStride;
    out += 16;
  } while (out < 16 * count);
}

/** Multiplies a vertex by the matrix at `m`. Each of its components fills a vector. */
// eslint-disable-next-line max-params -- It runs for each joint, with the vertex kept in registers.
function move(m: usize, x: v128, y: v128, z: v128, w: v128, hasW: bool): v128 {
  const xy = f32x4.add(f32x4.mul(v128.load(m), x), f32x4.mul(v128.load(m, 16), y));
  const translation = hasW ? f32x4.mul(v128.load(m, 48), w) : v128.load(m, 48);
  return f32x4.add(xy, f32x4.add(f32x4.mul(v128.load(m, 32), z), translation));
}

/** A sum of 0 divides nothing. A vertex with no weights at all becomes zeros, even if it was not finite. */
function storeUndivided(at: usize, sum: v128): void {
  const hasWeight = v128.any_true(f32x4.ne(v128.load(at, shares), f32x4.splat(0)));
  v128.store(at, hasWeight ? sum : f32x4.splat(0), posed);
}

/** The loop of `skin`. */
function blend(count: i32, from: usize, stride: i32, hasW: bool, hasOneJoint: bool): void {
  for (let at = 0; at < 16 * count; at += 16) {
    const x = v128.load32_splat(from);
    const y = v128.load32_splat(from, 4);
    const z = v128.load32_splat(from, 8);
    const w = hasW ? v128.load32_splat(from, 12) : z;

    const first = inline.always(move(load<u32>(at, addresses), x, y, z, w, hasW));
    let sum = f32x4.mul(first, v128.load32_splat(at, shares));
    if (!hasOneJoint) {
      const second = inline.always(move(load<u32>(at, addresses + 4), x, y, z, w, hasW));
      sum = f32x4.add(sum, f32x4.mul(second, v128.load32_splat(at, shares + 4)));
      // Without this store, V8 loads all four matrices first and runs out of registers. It was timed.
      v128.store(at, sum, posed);
      const third = inline.always(move(load<u32>(at, addresses + 8), x, y, z, w, hasW));
      sum = f32x4.add(sum, f32x4.mul(third, v128.load32_splat(at, shares + 8)));
      const fourth = inline.always(move(load<u32>(at, addresses + 12), x, y, z, w, hasW));
      sum = f32x4.add(sum, f32x4.mul(fourth, v128.load32_splat(at, shares + 12)));
    }

    v128.store(at, f32x4.div(sum, v128.load(at, shareSums)), posed);
    if (load<f32>(at, shareSums) == 0) storeUndivided(at, sum);
    from += stride;
  }
}

/** Moves each vertex by the joints that `findInfluences` has found. Without `hasW`, its w is 1. */
export function skin(count: i32, from: usize, stride: i32, hasW: bool, hasOneJoint: bool): void {
  // Each case gets a loop of its own, with no tests inside.
  if (hasW) inline.always(blend(count, from, stride, true, false));
  else if (hasOneJoint) inline.always(blend(count, from, stride, false, true));
  else inline.always(blend(count, from, stride, false, false));
}
