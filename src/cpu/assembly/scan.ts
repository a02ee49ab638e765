// Scans the block that kernel.ts has just filled, for the outputs that need only a summary of it. src/cpu/scan.ts has
// the same in plain loops.
import { BLOCK, codes, window } from './kernel';

/** This has a bit for each vertex of a block, from the lowest bit of its first byte on. */
export const marks: usize = memory.data(BLOCK / 8, 16);
/** This is two vectors: the least x, y and z in DC, and then the greatest. */
export const box: usize = memory.data(32, 16);

/** Fills a block up to a multiple of 32 with vertices that are outside, so that no loop needs a last, short turn. */
function padCodes(count: i32): void {
  for (let i = count; i % 32 != 0; i++) store<u32>(4 * i, 1, codes);
}

/** Returns a bit for each of the four vertices from `first` on that is inside the volume. */
function insideBits(first: i32): i32 {
  return i32x4.bitmask(i32x4.eq(v128.load(4 * first, codes), i32x4.splat(0)));
}

/** Sets `marks` to the vertices that are inside the volume. */
export function markInside(count: i32): void {
  padCodes(count);
  for (let first = 0; first < count; first += 32) {
    let bits = 0;
    for (let k = 0; k < 32; k += 4) bits |= inline.always(insideBits(first + k)) << k;
    store<u32>(first >> 3, bits, marks);
  }
}

/** Clears the marks of the vertices that are outside an extent. It compares in f64, in which the extent is given. */
export function keepInExtent(count: i32, minX: f64, minY: f64, maxX: f64, maxY: f64): void {
  const min = f64x2(minX, minY);
  const max = f64x2(maxX, maxY);
  for (let first = 0; first < count; first += 32) {
    const marked = load<u32>(first >> 3, marks);
    if (marked == 0) continue;
    // Going backwards leaves vertex first + k at bit k.
    let bits = 0;
    for (let i = first + 31; i >= first; i--) {
      const xy = f64x2.promote_low_f32x4(v128.load64_zero(16 * i, window));
      const isInExtent = i64x2.all_true(v128.and(f64x2.ge(xy, min), f64x2.le(xy, max)));
      bits = (bits << 1) | i32(isInExtent);
    }
    store<u32>(first >> 3, marked & bits, marks);
  }
}

/** Returns a vertex's window position, or NaNs if it is outside. `pmin` and `pmax` ignore a NaN that comes second. */
function windowIfInside(vertex: i32): v128 {
  const isOutside = i32x4.gt_s(v128.load32_splat(4 * vertex, codes), i32x4.splat(0));
  return v128.or(v128.load(16 * vertex, window), isOutside);
}

/** Grows `box` to hold the vertices that are inside the volume. */
export function growBox(count: i32): void {
  padCodes(count);
  // The even and the odd vertices have a box each, so that neither waits for the other.
  let evenMin = v128.load(box);
  let evenMax = v128.load(box, 16);
  let oddMin = evenMin;
  let oddMax = evenMax;
  for (let i = 0; i < count; i += 2) {
    const even = inline.always(windowIfInside(i));
    const odd = inline.always(windowIfInside(i + 1));
    evenMin = f32x4.pmin(evenMin, even);
    evenMax = f32x4.pmax(evenMax, even);
    oddMin = f32x4.pmin(oddMin, odd);
    oddMax = f32x4.pmax(oddMax, odd);
  }
  v128.store(box, f32x4.pmin(evenMin, oddMin));
  v128.store(box, f32x4.pmax(evenMax, oddMax), 16);
}
