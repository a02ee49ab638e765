// Decodes a block of quantised elements to f32, as src/geometry/decode.ts does one number at a time.
import { BLOCK, MAX_STRIDE } from './kernel';

/** A block's bytes are copied here as they are. It has the size of `input`. */
export const packed: usize = memory.data(BLOCK * MAX_STRIDE + 16, 64);

// These are places in COMPONENT_KINDS, in src/geometry/formats.ts.
const FLOAT = 0;
const SINT = 2;
const UNORM = 3;
const SNORM = 4;

/** Converts four f16s, each in the low bits of a lane, to f32. */
function fromHalves(halves: v128): v128 {
  const magnitude = v128.and(halves, i32x4.splat(0x7fff));
  // An infinity or a NaN has every bit of its exponent set, and must have in f32 too.
  const notFinite = v128.and(i32x4.ge_s(magnitude, i32x4.splat(0x7c00)), i32x4.splat(0x7f800000));
  // Moved into place, a half is an f32 that is 2^112 too small. The factor is the bits of that power.
  const scaled = f32x4.mul(i32x4.shl(magnitude, 13), i32x4.splat((127 + 112) << 23));
  const sign = i32x4.shl(v128.xor(halves, magnitude), 16);
  return v128.or(v128.or(scaled, notFinite), sign);
}

/** The loop of `unpack`. */
// eslint-disable-next-line max-params -- It takes the arguments of `unpack`.
function decode(to: usize, count: i32, stride: i32, kind: i32, bytes: i32, components: i32): void {
  const presentLanes = i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(components));
  const padding = v128.andnot(f32x4(0, 0, 0, 1), presentLanes);
  const isSigned = kind == SINT || kind == SNORM;
  // A normalised integer is divided by the greatest that its bits can hold, and a signed one goes no lower than -1.
  const valueBits = 8 * bytes - i32(kind == SNORM);
  const divisor = f32x4.splat(kind < UNORM ? 1 : f32((1 << valueBits) - 1));
  const least = f32x4.splat(kind == SNORM ? -1 : -Infinity);

  const end = to + 16 * count;
  for (let at = packed; to < end; at += stride) {
    let v: v128;
    if (bytes == 4) v = v128.load(at);
    else if (bytes == 2) v = isSigned ? v128.load16x4_s(at) : v128.load16x4_u(at);
    else v = i32x4.extend_low_i16x8_s(isSigned ? v128.load8x8_s(at) : v128.load8x8_u(at));

    if (kind != FLOAT) v = f32x4.div(f32x4.convert_i32x4_s(v), divisor);
    else if (bytes == 2) v = fromHalves(v);
    if (isSigned) v = f32x4.pmax(v, least);
    v128.store(to, v128.or(v128.and(v, presentLanes), padding));
    to += 16;
  }
}

/** Decodes `count` elements of `packed` to xyzw floats at `to`. Their components are f32s, or have 8 or 16 bits. */
// eslint-disable-next-line max-params -- It is called for each block, and WebAssembly takes only numbers.
export function unpack(to: usize, count: i32, stride: i32, kind: i32, bytes: i32, components: i32): void {
  // The formats of a skin's weights get loops of their own, with no tests inside.
  if (kind == UNORM && bytes == 1) inline.always(decode(to, count, stride, UNORM, 1, components));
  else if (kind == UNORM) inline.always(decode(to, count, stride, UNORM, 2, components));
  else decode(to, count, stride, kind, bytes, components);
}
