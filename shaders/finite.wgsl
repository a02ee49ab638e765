// A compiler may assume that no float is NaN or infinite, so these work on the bits.

const EXPONENT = 0x7f800000u;
const LEAST_NORMAL = 0x1p-126f;

fn isFinite(v: vec4f) -> bool {
  let exponents = bitcast<vec4u>(v) & vec4u(EXPONENT);
  return max(max(exponents.x, exponents.y), max(exponents.z, exponents.w)) != EXPONENT;
}

// `result`, made certain not to be finite if `input` is not.
fn inheritFault(result: vec4f, input: vec4f) -> vec4f {
  return vec4f(result.xyz, bitcast<f32>(bitcast<u32>(result.w) | select(EXPONENT, 0u, isFinite(input))));
}
