// Large coordinates at the price of f32: each is split into two floats, and measured from a centre that is split alike.
// #include "finite.wgsl"
// #include "float-bits.wgsl"

// Four numbers, each high + low. Only `high` may be infinite.
struct Split {
  high: vec4f,
  low: vec4f,
}

// Splits four f64s, given as their upper and lower words, into their first 24 bits and the other 29.
fn splitF64(upper: vec4u, lower: vec4u) -> Split {
  let magnitude = vec4i(withoutSign(upper));
  let isTooSmall = magnitude < vec4i((F64_BIAS + 1 - F32_BIAS) << 20u);
  let isTooLarge = magnitude >= vec4i((F64_BIAS + 1 + F32_BIAS) << 20u);

  // The upper word has 20 bits of the fraction and an f32 has 23, so three come from the lower word. A product stands
  // for the shift to the left, since SwiftShader shifts one lane at a time. That was timed.
  var bits = (8u * vec4u(magnitude - REBIAS)) | (lower >> vec4u(29u));
  bits = select(bits, vec4u(), isTooSmall);
  bits = select(bits, vec4u(EXPONENT), isTooLarge);
  bits |= upper & vec4u(SIGN_BIT);

  let powerOfTwo = bitcast<vec4f>(bits & vec4u(SIGN_BIT | EXPONENT));
  let rest = vec4f(vec4i(lower & vec4u(0x1fffffffu)));
  return Split(bitcast<vec4f>(bits), rest * 0x1p-52f * powerOfTwo);
}

// p - centre, rounded once. `zero` must be a 0 that the compiler cannot see: it would regroup the terms otherwise.
fn measuredFrom(centre: Split, p: Split, zero: u32) -> vec4f {
  let high = bitcast<vec4u>(p.high - centre.high) | vec4u(zero);
  let low = bitcast<vec4u>(p.low - centre.low) | vec4u(zero);
  return bitcast<vec4f>(high) + bitcast<vec4f>(low);
}
