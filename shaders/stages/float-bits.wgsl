// The fields of IEEE 754 floats, for the code that takes them apart. An f64 is held as an upper and a lower word.

const SIGN_BIT = 0x80000000u;
const F32_BIAS = 127;
const F64_BIAS = 1023;

// In the upper word of an f64, this is the difference between its exponent field and an f32's of the same value.
const REBIAS = (F64_BIAS - F32_BIAS) << 20u;

fn withoutSign(bits: vec4u) -> vec4u {
  return bits & vec4u(~SIGN_BIT);
}

// A mask of the sign bit in each component that is to be negative.
fn signBits(isNegative: vec4<bool>) -> vec4u {
  return select(vec4u(), vec4u(SIGN_BIT), isNegative);
}
