// Turns stored vertices of any format into numbers. The file that includes this one defines `wordAt(column, i)`, which
// reads a word from whichever of its bindings `column` stands for.
// #include "../view/view.wgsl"
// #include "../../stages/split.wgsl"
// #include "../../stages/wide.wgsl"

// The kinds of component, in the order of COMPONENT_KINDS in src/geometry/formats.ts.
const FLOAT = 0u;
const UINT = 1u;
const SINT = 2u;
const UNORM = 3u;
const SNORM = 4u;

// A kernel that makes this from overrides has every test of it compiled away. One that is seldom busy takes it from
// a uniform, and so serves all formats.
struct Format {
  kind: u32,
  bytes: u32, // The size of one component.
  components: u32,
  unit: u32, // The bytes that an address counts in: 4 where every vertex starts a word, or else 1.
}

// Whether a component can have more digits than an f32.
fn isWide(f: Format) -> bool {
  return f.bytes == 8u || (f.bytes == 4u && f.kind != FLOAT);
}

// ---- From memory to words

// Reads the bytes that start `skip` bytes beyond an address, lowest first. Only one component's are sure to be there.
fn bytesAt(column: u32, f: Format, at: u32, skip: u32) -> u32 {
  if f.unit != 1u {
    return wordAt(column, at + skip / 4u) >> (8u * (skip % 4u));
  }
  let first = at + skip;
  let shift = 8u * (first & 3u);
  var bits = wordAt(column, first >> 2u) >> shift;
  if f.bytes > 1u {
    // The component may run on into the next word. A shift by 32 would do nothing, so this one is made in two steps.
    let last = first + min(f.bytes, 4u) - 1u;
    bits |= (wordAt(column, last >> 2u) << 8u) << (24u - shift);
  }
  return bits;
}

// Reads a word from each component, `skip` bytes into it. A component that the format lacks takes `missing`'s.
fn componentsAt(column: u32, f: Format, at: u32, skip: u32, missing: vec4u) -> vec4u {
  var raw = missing;
  raw.x = bytesAt(column, f, at, skip);
  if f.components > 1u { raw.y = bytesAt(column, f, at, skip + f.bytes); }
  if f.components > 2u { raw.z = bytesAt(column, f, at, skip + 2u * f.bytes); }
  if f.components > 3u { raw.w = bytesAt(column, f, at, skip + 3u * f.bytes); }
  return raw;
}

// The bits of 1 as an f32, and its upper word as an f64.
const F32_ONE = 0x3f800000u;
const F64_ONE = 0x3ff00000u;

// Reads a vertex. A y or a z that the format lacks is 0, and a w is 1.
fn storedAt(column: u32, f: Format, at: u32) -> Stored {
  let isF64 = f.bytes == 8u;
  var one = select(1u, F32_ONE, f.kind == FLOAT);
  one = select(one, F64_ONE, isF64);
  let upper = componentsAt(column, f, at, select(0u, 4u, isF64), vec4u(0u, 0u, 0u, one));
  var stored = Stored(upper, vec4u());
  if isF64 { stored.lower = componentsAt(column, f, at, 0u, vec4u()); }
  return stored;
}

// Sorts the words of four f64s, which lie in memory with the lower word of each first.
fn storedF64s(xy: vec4u, zw: vec4u) -> Stored {
  return Stored(vec4u(xy.yw, zw.yw), vec4u(xy.xz, zw.xz));
}

// ---- From words to numbers

// Decodes f16s. unpack2x16float may flush subnormals, and leaves NaN and infinity undefined.
fn decodeF16(raw: vec4u) -> vec4f {
  let magnitude = raw & vec4u(0x7fffu);
  let isSubnormal = magnitude < vec4u(0x400u);
  let isNotFinite = magnitude >= vec4u(0x7c00u);
  // An f32 has 13 more bits of fraction, and its exponent's bias is greater by 112.
  let rebiased = (magnitude << vec4u(13u)) + (112u << 23u);
  let normal = rebiased | select(vec4u(), vec4u(EXPONENT), isNotFinite);
  let subnormal = bitcast<vec4u>(vec4f(magnitude) * 0x1p-24f);
  let signs = (raw ^ magnitude) << vec4u(16u);
  return bitcast<vec4f>(select(normal, subnormal, isSubnormal) | signs);
}

// Decodes components of 8 or 16 bits.
fn decodeShort(f: Format, raw: vec4u) -> vec4f {
  // Shifting up and down again drops the bits above a component, or fills them with its sign.
  let spare = vec4u(32u - 8u * min(f.bytes, 4u));
  let asUnsigned = (raw << spare) >> spare;
  let asSigned = bitcast<vec4i>(raw << spare) >> spare;
  let mostUnsigned = vec4u(0xffffffffu) >> spare;
  var v = select(vec4f(vec4i(asUnsigned)), vec4f(asSigned), f.kind == SINT || f.kind == SNORM);
  if f.kind == FLOAT {
    v = decodeF16(asUnsigned);
  } else if f.kind >= UNORM {
    // Division is not exact in WGSL, and the ends of the range should be.
    let end = vec4f(mostUnsigned >> vec4u(u32(f.kind == SNORM)));
    v = select(v / end, sign(v), abs(v) >= end);
  }
  return select(vec4f(0.0, 0.0, 0.0, 1.0), v, RAMP < vec4u(f.components));
}

// Splits 32-bit integers into their last byte and the rest. One that is within 2^24 of 0 fits f32 and stays in one
// piece, so that a small negative one is not a difference.
fn splitIntegers(raw: vec4u, isSigned: bool) -> Split {
  // Adding 2^24 to a signed one lets one comparison test both ends.
  let shifted = select(raw, raw + 0x1000000u, isSigned);
  let isLarge = shifted >= vec4u(select(0x1000000u, 0x2000000u, isSigned));
  let low = select(vec4u(), raw & vec4u(0xffu), isLarge);
  let high = raw - low;
  return Split(select(vec4f(high), vec4f(bitcast<vec4i>(high)), isSigned), vec4f(vec4i(low)));
}

// Decodes each component to a sum of two f32s.
fn decodeSplit(f: Format, stored: Stored) -> Split {
  let raw = stored.upper;
  if f.bytes == 8u {
    return splitF64(raw, stored.lower);
  } else if f.bytes < 4u {
    return Split(decodeShort(f, raw), vec4f());
  } else if f.kind == FLOAT {
    return Split(bitcast<vec4f>(raw), vec4f());
  }
  return splitIntegers(raw, f.kind == SINT);
}

// As `isFinite`, for each component alone.
fn areFinite(v: vec4f) -> vec4<bool> {
  return (bitcast<vec4u>(v) & vec4u(EXPONENT)) != vec4u(EXPONENT);
}

// Decodes each component to one f32.
fn decodeF32(f: Format, stored: Stored) -> vec4f {
  let split = decodeSplit(f, stored);
  if !isWide(f) {
    return split.high;
  }
  // The choice is made on the bits, so that NaN and infinity pass through no arithmetic.
  let sum = bitcast<vec4u>(split.high + split.low);
  return bitcast<vec4f>(select(bitcast<vec4u>(split.high), sum, areFinite(split.high)));
}

// Makes f64s from the bits of f32s. A subnormal becomes 0.
fn widenF32s(bits: vec4u) -> Stored {
  let magnitude = withoutSign(bits);
  let isSubnormal = magnitude < vec4u(0x800000u);
  let rebiased = select((magnitude >> vec4u(3u)) + REBIAS, vec4u(), isSubnormal);
  return Stored((bits ^ magnitude) | rebiased, bits << vec4u(29u));
}

// Makes f64s from 32-bit integers.
fn widenIntegers(raw: vec4u, isSigned: bool) -> Stored {
  let signs = raw & vec4u(select(0u, SIGN_BIT, isSigned));
  let magnitude = select(raw, 0u - raw, signs != vec4u());
  let lead = firstLeadingBit(magnitude) & vec4u(31u);
  // The fraction is the bits below the leading one, moved to the top of a word.
  let fraction = (magnitude << (31u - lead)) << vec4u(1u);
  let upper = signs | ((F64_BIAS + lead) << vec4u(20u)) | (fraction >> vec4u(12u));
  return Stored(select(upper, vec4u(), magnitude == vec4u()), fraction << vec4u(20u));
}

// Decodes each component for wide arithmetic, by way of an f64.
fn decodeWide(f: Format, stored: Stored) -> Wide {
  var f64s = stored;
  if !isWide(f) {
    f64s = widenF32s(bitcast<vec4u>(decodeSplit(f, stored).high));
  } else if f.bytes == 4u {
    f64s = widenIntegers(stored.upper, f.kind == SINT);
  }
  return fromWords(f64s.upper, f64s.lower);
}
