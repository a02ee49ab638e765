// Dot products with about 46 good bits, for f64 input. All of it is integer arithmetic: the usual pairs of
// floats rest on identities such as (a + b) - a, which a shader compiler is free to simplify.

// Four numbers, each (high * 2^26 + low) * 2^exponent, with `high` signed and `low` in 0..2^26.
struct Wide {
  high: vec4i,
  low: vec4i,
  exponent: vec4i,
}

const HALF = vec4i(0x3ffffff);
const LIMB = vec4i(0x1fff);
// The exponent of 0 loses to any other. That of NaN, infinity or a number too large for f32 beats any other.
const ZERO = vec4i(-4000);
const FAULT = vec4i(100000);
const NOTHING = Wide(vec4i(), vec4i(), ZERO);

fn negateWhere(n: Wide, negative: vec4<bool>) -> Wide {
  let low = select(n.low, -n.low, negative);
  return Wide(select(n.high, -n.high, negative) + (low >> vec4u(26u)), low & HALF, n.exponent);
}

// From the upper and lower words of four f64s. The last bit of each is dropped.
fn fromWords(upper: vec4u, lower: vec4u) -> Wide {
  let biased = vec4i((upper >> vec4u(20u)) & vec4u(2047u));
  let top = (upper & vec4u(0xfffffu)) | vec4u(0x100000u);
  let isZero = biased == vec4i();
  let size = Wide(
    select(vec4i((top << vec4u(5u)) | (lower >> vec4u(27u))), vec4i(), isZero),
    select(vec4i(lower >> vec4u(1u)) & HALF, vec4i(), isZero),
    select(select(biased - 1074, ZERO, isZero), FAULT, biased > vec4i(1023 + 127)),
  );
  return negateWhere(size, upper >= vec4u(0x80000000u));
}

fn toF32(n: Wide) -> vec4f {
  let negative = n.high < vec4i();
  let size = negateWhere(n, negative);
  // Both terms are positive, so no order of rounding can make them cancel.
  let whole = bitcast<vec4i>(vec4f(size.high) * 0x1p26f + vec4f(size.low));
  let biased = (whole >> vec4u(23u)) + n.exponent;
  var bits = select(whole + (n.exponent << vec4u(23u)), vec4i(0x7f800000), biased >= vec4i(255));
  bits = select(bits, vec4i(), (biased <= vec4i()) | ((whole == vec4i()) & (n.exponent < FAULT / 2)));
  return bitcast<vec4f>(bitcast<vec4u>(bits) | select(vec4u(), vec4u(0x80000000u), negative));
}

// The four 13-bit digits of each number, after it is given a larger exponent. The first digit has the sign.
fn limbsAt(n: Wide, exponent: vec4i) -> array<vec4i, 4> {
  let shift = vec4u(min(exponent - n.exponent, vec4i(57)));
  let far = shift >= vec4u(26u);
  let high = n.high >> min(shift, vec4u(31u));
  let low = select((n.high << (26u - shift)) | (n.low >> shift), n.high >> (shift - 26u), far) & HALF;
  return array(high >> vec4u(13u), high & LIMB, low >> vec4u(13u), low & LIMB);
}

fn sumOf(v: vec4i) -> i32 {
  return v.x + v.y + v.z + v.w;
}

// One number: its high part, its low part and its exponent.
alias Scalar = vec3i;

// The same number with its leading digit at the top, where a cancellation has left zeros.
fn normalized(n: Scalar) -> Scalar {
  // A negative number is all ones as far as a positive one is all zeros.
  let sign = n.x >> 31u;
  let high = n.x ^ sign;
  let shift = select(25 - firstLeadingBit(high), 51 - firstLeadingBit((n.y ^ sign) & HALF.x), high == 0);
  let far = shift >= 26;
  let by = u32(shift - select(0, 26, far));
  let moved = vec2i(select((n.x << by) | (n.y >> (26u - by)), ((n.x << 26u) | n.y) << by, far), select((n.y << by) & HALF.x, 0, far));
  return Scalar(moved, select(n.z - shift, ZERO.x, (n.x | n.y) == 0 && n.z < FAULT.x / 2));
}

// The terms are aligned to the largest, so the error follows that one, and not the order that they come in.
fn dotWide(u: Wide, v: Wide) -> Scalar {
  let exponents = u.exponent + v.exponent;
  let top = max(max(exponents.x, exponents.y), max(exponents.z, exponents.w));
  let a = limbsAt(u, top - v.exponent);
  let b = limbsAt(v, v.exponent);
  // Long multiplication, from the lowest digit that matters.
  let fifth = sumOf(a[1] * b[3] + a[2] * b[2] + a[3] * b[1]);
  let fourth = sumOf(a[0] * b[3] + a[1] * b[2] + a[2] * b[1] + a[3] * b[0]) + (fifth >> 13u);
  let third = sumOf(a[0] * b[2] + a[1] * b[1] + a[2] * b[0]) + (fourth >> 13u);
  let second = sumOf(a[0] * b[1] + a[1] * b[0]) + (third >> 13u);
  let first = sumOf(a[0] * b[0]) + (second >> 13u);
  // Four products need two more bits than one.
  let low = (first << 24u) | ((second & LIMB.x) << 11u) | ((third & LIMB.x) >> 2u);
  return normalized(Scalar(first >> 2u, low & HALF.x, top + 54));
}

// The exponent at or below which a result of `dotWide` is no more than its rounding.
fn roundingOf(u: Wide, v: Wide) -> i32 {
  let exponents = u.exponent + v.exponent;
  return max(max(exponents.x, exponents.y), max(exponents.z, exponents.w)) + 5;
}

// The first 24 bits of n / d, for a d above 0, by long division. So a factor that both share changes nothing.
fn quotient(n: Scalar, d: Scalar) -> f32 {
  let negative = vec4(n.x < 0);
  let size = negateWhere(Wide(vec4i(n.x), vec4i(n.y), vec4i()), negative);
  var rest = vec2i(size.high.x, size.low.x);
  var bits = 0;
  var exponent = n.z - d.z + 1;
  for (var i = 0; i < 25 && bits < 0x800000; i++) {
    let less = vec2i(rest.x - d.x + ((rest.y - d.y) >> 26u), (rest.y - d.y) & HALF.x);
    let fits = less.x >= 0;
    rest = select(rest, less, fits);
    rest = vec2i(2 * rest.x + (rest.y >> 25u), (2 * rest.y) & HALF.x);
    bits = 2 * bits + i32(fits);
    exponent--;
  }
  return toF32(negateWhere(Wide(vec4i(), vec4i(bits), vec4i(exponent)), negative)).x;
}

// Moves each number down a place, and puts `n` last. Loops build their results so, and need no dynamic index.
fn appended(list: Wide, n: Scalar) -> Wide {
  return Wide(vec4i(list.high.yzw, n.x), vec4i(list.low.yzw, n.y), vec4i(list.exponent.yzw, n.z));
}

fn headOf(n: Wide) -> Scalar {
  return Scalar(n.high.x, n.low.x, n.exponent.x);
}

fn rotated(n: Wide) -> Wide {
  return appended(n, headOf(n));
}

fn selectWide(otherwise: Wide, n: Wide, chosen: vec4<bool>) -> Wide {
  return Wide(select(otherwise.high, n.high, chosen), select(otherwise.low, n.low, chosen), select(otherwise.exponent, n.exponent, chosen));
}

// The upper and lower words of four f64s, from numbers that are normalized.
fn toWords(n: Wide) -> array<vec4u, 2> {
  let negative = n.high < vec4i();
  let size = negateWhere(n, negative);
  // Only a negative power of two has a 27th bit.
  let carry = size.high >> vec4u(26u);
  let biased = clamp(n.exponent + carry + 1074, vec4i(), vec4i(2047));
  let upper = vec4u(biased << vec4u(20u)) | (vec4u(size.high >> vec4u(5u)) & vec4u(0xfffffu));
  let lower = (vec4u(size.high) << vec4u(27u)) | (vec4u(size.low) << vec4u(1u));
  return array(upper | select(vec4u(), vec4u(0x80000000u), negative), lower);
}
