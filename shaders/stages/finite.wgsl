// A compiler may assume that no float is NaN or infinite, so this works on the bits.

const EXPONENT = 0x7f800000u;
const LEAST_NORMAL = 0x1p-126f;

// Only an exponent of all ones carries into the sign bit when 1 is added to it.
fn isFinite(v: vec4f) -> bool {
  let bits = bitcast<vec4i>(v);
  let carried = (bits + 0x800000) ^ bits;
  return (carried.x | carried.y | carried.z | carried.w) >= 0;
}
