// Large coordinates at the price of f32: each is split into two floats, and measured from a centre that is split alike.
// #include "finite.wgsl"

// Four numbers, each high + low. Only `high` may be infinite.
struct Split {
  high: vec4f,
  low: vec4f,
}

// From the upper and lower words of four f64s: their first 24 bits, and the rest.
fn splitF64(upper: vec4u, lower: vec4u) -> Split {
  let size = vec4i(upper & vec4u(0x7fffffffu));
  let rebiased = vec4u(size - ((1023 - 127) << 20u));
  var bits = (rebiased << vec4u(3u)) | (lower >> vec4u(29u));
  bits = select(bits, vec4u(), size < vec4i((1024 - 127) << 20u));
  bits = select(bits, vec4u(EXPONENT), size >= vec4i((1024 + 127) << 20u)) | (upper & vec4u(0x80000000u));
  let unit = bitcast<vec4f>(bits & vec4u(0xff800000u));
  return Split(bitcast<vec4f>(bits), vec4f(vec4i(lower & vec4u(0x1fffffffu))) * 0x1p-52f * unit);
}

// p - centre, rounded once. `zero` must be a 0 that the compiler cannot see: it would regroup the terms otherwise.
fn measuredFrom(centre: Split, p: Split, zero: u32) -> vec4f {
  let high = bitcast<vec4u>(p.high - centre.high) | vec4u(zero);
  let low = bitcast<vec4u>(p.low - centre.low) | vec4u(zero);
  return bitcast<vec4f>(high) + bitcast<vec4f>(low);
}
