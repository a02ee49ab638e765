// Matrix products with about 46 good bits, for f64 input. All of it is integer arithmetic: the usual pairs of
// floats rest on identities such as (a + b) - a, which a shader compiler is free to simplify.

// Four numbers, each (high * 2^26 + low) * 2^exponent, with `high` signed and `low` in 0..2^26.
struct Wide {
  high: vec4i,
  low: vec4i,
  exponent: vec4i,
}

alias WideMatrix = array<Wide, 4>; // Columns.

const HALF = vec4i(0x3ffffff);
const LIMB = vec4i(0x1fff);
// The exponent of 0 loses to any other. That of NaN, infinity or a number too large for f32 beats any other.
const ZERO = vec4i(-4000);
const FAULT = vec4i(100000);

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

// From four f64s as they lie in memory.
fn fromF64(xy: vec4u, zw: vec4u) -> Wide {
  return fromWords(vec4u(xy.yw, zw.yw), vec4u(xy.xz, zw.xz));
}

fn fromF32(bits: vec4u) -> Wide {
  let size = bits & vec4u(0x7fffffffu);
  let rebiased = select((size >> vec4u(3u)) + ((1023u - 127u) << 20u), vec4u(), size < vec4u(0x800000u));
  return fromWords((bits ^ size) | rebiased, bits << vec4u(29u));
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

// Adds one column times one component to the digits of a sum, as in long multiplication.
fn addProduct(sum: array<vec4i, 5>, a: array<vec4i, 4>, b: vec4i) -> array<vec4i, 5> {
  return array(
    sum[0] + a[0] * b.x,
    sum[1] + a[0] * b.y + a[1] * b.x,
    sum[2] + a[0] * b.z + a[1] * b.y + a[2] * b.x,
    sum[3] + a[0] * b.w + a[1] * b.z + a[2] * b.y + a[3] * b.x,
    sum[4] + a[1] * b.w + a[2] * b.z + a[3] * b.y,
  );
}

// M p. The terms of each row are aligned to the largest of them, so the error follows that term.
fn transformWide(m: WideMatrix, p: Wide) -> Wide {
  let e = p.exponent;
  let top = max(max(m[0].exponent + e.x, m[1].exponent + e.y), max(m[2].exponent + e.z, m[3].exponent + e.w));
  let b = limbsAt(p, e);
  var sum = addProduct(array<vec4i, 5>(), limbsAt(m[0], top - e.x), vec4i(b[0].x, b[1].x, b[2].x, b[3].x));
  sum = addProduct(sum, limbsAt(m[1], top - e.y), vec4i(b[0].y, b[1].y, b[2].y, b[3].y));
  sum = addProduct(sum, limbsAt(m[2], top - e.z), vec4i(b[0].z, b[1].z, b[2].z, b[3].z));
  sum = addProduct(sum, limbsAt(m[3], top - e.w), vec4i(b[0].w, b[1].w, b[2].w, b[3].w));

  let carry = vec4u(13u);
  let third = sum[2] + ((sum[3] + (sum[4] >> carry)) >> carry);
  let second = sum[1] + (third >> carry);
  let first = sum[0] + (second >> carry);
  // Four products need two more bits than one.
  let low = (first << vec4u(24u)) | ((second & LIMB) << vec4u(11u)) | ((third & LIMB) >> vec4u(2u));
  return Wide(first >> vec4u(2u), low & HALF, top + 54);
}
