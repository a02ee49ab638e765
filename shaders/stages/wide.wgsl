// Wide arithmetic: dot products with about 46 good bits, for f64 input. All of it is done in integers. The usual pairs
// of floats rest on identities such as (a + b) - a, which a shader compiler is free to simplify.
// #include "finite.wgsl"
// #include "float-bits.wgsl"

// One number, (high * 2^26 + low) * 2^exponent. `high` has the sign, and `low` is from 0 up to 2^26.
// In a normalized number the leading bit of that integer is bit 51.
struct Scalar {
  high: i32,
  low: i32,
  exponent: i32,
}

// Four such numbers.
struct Wide {
  high: vec4i,
  low: vec4i,
  exponent: vec4i,
}

const LEADING_BIT = 51;
const LOW_MASK = 0x3ffffff; // The 26 bits of `low`.
const LIMB_MASK = 0x1fff; // The 13 bits of a limb, which is a digit of the long multiplication.
// The exponent of 0 loses to any other. That of NaN, infinity or a number too large for f32 beats any other.
const ZERO_EXPONENT = -4000;
const FAULT_EXPONENT = 100000;
const ZEROS = Wide(vec4i(), vec4i(), vec4i(ZERO_EXPONENT));

// ---- Moving numbers about

// Moves each number down a place, and puts `n` last. FXC cannot store to a vector at a dynamic index, so a loop builds
// its four results by appending each in turn.
fn appended(list: Wide, n: Scalar) -> Wide {
  return Wide(vec4i(list.high.yzw, n.high), vec4i(list.low.yzw, n.low), vec4i(list.exponent.yzw, n.exponent));
}

// The first of the four numbers.
fn head(n: Wide) -> Scalar {
  return Scalar(n.high.x, n.low.x, n.exponent.x);
}

// Moves each number down a place, and the first to the end.
fn rotated(n: Wide) -> Wide {
  return appended(n, head(n));
}

// Its arguments are in the order of `select`'s.
fn selectWide(otherwise: Wide, n: Wide, chosen: vec4<bool>) -> Wide {
  return Wide(
    select(otherwise.high, n.high, chosen),
    select(otherwise.low, n.low, chosen),
    select(otherwise.exponent, n.exponent, chosen),
  );
}

fn negateWhere(n: Wide, chosen: vec4<bool>) -> Wide {
  let high = select(n.high, -n.high, chosen);
  let low = select(n.low, -n.low, chosen);
  let borrow = low >> vec4u(26u);
  return Wide(high + borrow, low & vec4i(LOW_MASK), n.exponent);
}

// Divides each number by 2 to a power, which is exact.
fn scaledDown(n: Wide, powers: vec4i) -> Wide {
  return Wide(n.high, n.low, n.exponent - powers);
}

// ---- Conversions

// Reads four f64s from their upper and lower words. The last bit of each is dropped, and a subnormal counts as 0.
fn fromWords(upper: vec4u, lower: vec4u) -> Wide {
  let biased = vec4i((upper >> vec4u(20u)) & vec4u(0x7ffu));
  // The upper word has the first 20 bits of the fraction, and the 1 before them is implied.
  let top = (upper & vec4u(0xfffffu)) | vec4u(0x100000u);
  let isZero = biased == vec4i();
  let high = select(vec4i((top << vec4u(5u)) | (lower >> vec4u(27u))), vec4i(), isZero);
  let low = select(vec4i(lower >> vec4u(1u)) & vec4i(LOW_MASK), vec4i(), isZero);
  var exponent = select(biased - (F64_BIAS + LEADING_BIT), vec4i(ZERO_EXPONENT), isZero);
  exponent = select(exponent, vec4i(FAULT_EXPONENT), biased > vec4i(F64_BIAS + F32_BIAS));
  return negateWhere(Wide(high, low, exponent), upper >= vec4u(SIGN_BIT));
}

// Four numbers of any format, as they are stored. Only an f64 has a lower word.
struct Stored {
  upper: vec4u,
  lower: vec4u,
}

// Turns numbers that are normalized into f64s.
fn toWords(n: Wide) -> Stored {
  let isNegative = n.high < vec4i();
  let magnitude = negateWhere(n, isNegative);
  // Only a negative power of two has a 27th bit.
  let carry = magnitude.high >> vec4u(26u);
  let biased = clamp(n.exponent + carry + (F64_BIAS + LEADING_BIT), vec4i(), vec4i(0x7ff));
  let upper = vec4u(biased << vec4u(20u)) | (vec4u(magnitude.high >> vec4u(5u)) & vec4u(0xfffffu));
  let lower = (vec4u(magnitude.high) << vec4u(27u)) | (vec4u(magnitude.low) << vec4u(1u));
  return Stored(upper | signBits(isNegative), lower);
}

// Rounds to f32. A number that is too small becomes 0, and one that is too large becomes infinity.
fn toF32(n: Wide) -> vec4f {
  let isNegative = n.high < vec4i();
  let magnitude = negateWhere(n, isNegative);
  // Both terms are positive, so no order of rounding can make them cancel.
  let whole = bitcast<vec4i>(vec4f(magnitude.high) * 0x1p26f + vec4f(magnitude.low));
  // The exponent is added to that float's own, in its bits.
  let biased = (whole >> vec4u(23u)) + n.exponent;
  let isZero = (whole == vec4i()) & (n.exponent < vec4i(FAULT_EXPONENT / 2));
  var bits = select(whole + (n.exponent << vec4u(23u)), vec4i(i32(EXPONENT)), biased >= vec4i(255));
  bits = select(bits, vec4i(), (biased <= vec4i()) | isZero);
  return bitcast<vec4f>(bitcast<vec4u>(bits) | signBits(isNegative));
}

// ---- Arithmetic

// The four limbs of each number, after it is given a larger exponent. The first limb is the highest, and has the sign.
fn limbsAt(n: Wide, exponent: vec4i) -> array<vec4i, 4> {
  // A shift is taken modulo 32, so none may be above 31: for `low`, that is 26 + 31.
  let shift = vec4u(min(exponent - n.exponent, vec4i(57)));
  let high = n.high >> min(shift, vec4u(31u));
  let fromBoth = (n.high << (26u - shift)) | (n.low >> shift);
  let fromHigh = n.high >> (shift - 26u);
  let low = select(fromBoth, fromHigh, shift >= vec4u(26u)) & vec4i(LOW_MASK);
  return array(high >> vec4u(13u), high & vec4i(LIMB_MASK), low >> vec4u(13u), low & vec4i(LIMB_MASK));
}

fn sum4(v: vec4i) -> i32 {
  return v.x + v.y + v.z + v.w;
}

fn max4(v: vec4i) -> i32 {
  return max(max(v.x, v.y), max(v.z, v.w));
}

// The same number with its leading bit at the top, where a cancellation has left zeros.
fn normalized(n: Scalar) -> Scalar {
  // A negative number is all ones as far as a positive one is all zeros, so its bits are flipped for the search.
  let flip = n.high >> 31u;
  let highBits = n.high ^ flip;
  let lowBits = (n.low ^ flip) & LOW_MASK;
  let shift = select(25 - firstLeadingBit(highBits), LEADING_BIT - firstLeadingBit(lowBits), highBits == 0);

  // A shift of 26 or more first moves all of `low` into `high`.
  let isLong = shift >= 26;
  let by = u32(shift - select(0, 26, isLong));
  let high = select((n.high << by) | (n.low >> (26u - by)), ((n.high << 26u) | n.low) << by, isLong);
  let low = select((n.low << by) & LOW_MASK, 0, isLong);
  let isZero = (n.high | n.low) == 0 && n.exponent < FAULT_EXPONENT / 2;
  return Scalar(high, low, select(n.exponent - shift, ZERO_EXPONENT, isZero));
}

// The terms are aligned to the largest, so the error follows that one, and not the order that they come in.
fn dotWide(u: Wide, v: Wide) -> Scalar {
  let top = max4(u.exponent + v.exponent);
  let a = limbsAt(u, top - v.exponent);
  let b = limbsAt(v, v.exponent);
  // This is long multiplication, from the lowest column that matters. Each carries into the one above.
  let fifth = sum4(a[1] * b[3] + a[2] * b[2] + a[3] * b[1]);
  let fourth = sum4(a[0] * b[3] + a[1] * b[2] + a[2] * b[1] + a[3] * b[0]) + (fifth >> 13u);
  let third = sum4(a[0] * b[2] + a[1] * b[1] + a[2] * b[0]) + (fourth >> 13u);
  let second = sum4(a[0] * b[1] + a[1] * b[0]) + (third >> 13u);
  let first = sum4(a[0] * b[0]) + (second >> 13u);
  // Four products need two more bits than one, so the 54 lowest bits are dropped, and not 52.
  let low = (first << 24u) | ((second & LIMB_MASK) << 11u) | ((third & LIMB_MASK) >> 2u);
  return normalized(Scalar(first >> 2u, low & LOW_MASK, top + 54));
}

// The exponent at or below which a result of `dotWide` is no more than its rounding.
fn noiseExponent(u: Wide, v: Wide) -> i32 {
  return max4(u.exponent + v.exponent) + 5;
}

// The first 24 bits of n / d, for a d above 0. They come from long division, so a factor that both share changes
// nothing.
fn quotient(n: Scalar, d: Scalar) -> f32 {
  let isNegative = vec4(n.high < 0);
  let magnitude = negateWhere(Wide(vec4i(n.high), vec4i(n.low), vec4i()), isNegative);
  // These two hold the remainder.
  var high = magnitude.high.x;
  var low = magnitude.low.x;
  var bits = 0;
  var exponent = n.exponent - d.exponent + 1;
  // The first bit may be 0, so 24 bits can take 25 steps.
  for (var i = 0; i < 25 && bits < 0x800000; i++) {
    // Subtract the divisor if it fits.
    let lowLeft = low - d.low;
    let highLeft = high - d.high + (lowLeft >> 26u);
    let fits = highLeft >= 0;
    high = select(high, highLeft, fits);
    low = select(low, lowLeft & LOW_MASK, fits);
    bits = 2 * bits + i32(fits);
    // Double the remainder.
    high = 2 * high + (low >> 25u);
    low = (2 * low) & LOW_MASK;
    exponent--;
  }
  return toF32(negateWhere(Wide(vec4i(), vec4i(bits), vec4i(exponent)), isNegative)).x;
}
