// Turns stored vertices of any format into numbers. The file that includes this one defines `wordAt(source, i)`.
// #include "../../stages/split.wgsl"
// #include "../../stages/wide.wgsl"

const FLOAT = 0u;
const UINT = 1u;
const SINT = 2u;
const UNORM = 3u;
const SNORM = 4u;

// A kernel that makes this from overrides has every test of it compiled away. One that is seldom busy takes it from
// a uniform, and so serves all formats.
struct Format {
  kind: u32,
  bytes: u32, // Of one component.
  components: u32,
  unit: u32, // The bytes that an address counts in: 4 where every vertex starts a word, or else 1.
}

// The bytes from `skip` beyond an address on, lowest first. Only the first `bytes` of them are sure to be there.
fn bytesAt(source: u32, f: Format, at: u32, skip: u32) -> u32 {
  if f.unit != 1u {
    return wordAt(source, at + skip / 4u) >> (8u * (skip % 4u));
  }
  let byte = at + skip;
  let shift = 8u * (byte & 3u);
  var found = wordAt(source, byte >> 2u) >> shift;
  if f.bytes > 1u { found |= (wordAt(source, (byte + min(f.bytes, 4u) - 1u) >> 2u) << 8u) << (24u - shift); }
  return found;
}

// A word from each component, `skip` bytes into it. A component that the format lacks takes its word from `missing`.
fn wordsOf(source: u32, f: Format, at: u32, skip: u32, missing: vec4u) -> vec4u {
  var found = missing;
  found.x = bytesAt(source, f, at, skip);
  if f.components > 1u { found.y = bytesAt(source, f, at, skip + f.bytes); }
  if f.components > 2u { found.z = bytesAt(source, f, at, skip + 2u * f.bytes); }
  if f.components > 3u { found.w = bytesAt(source, f, at, skip + 3u * f.bytes); }
  return found;
}

// A vertex as it is stored. Only an f64 has a lower word.
struct Stored {
  upper: vec4u,
  lower: vec4u,
}

fn storedAt(source: u32, f: Format, at: u32) -> Stored {
  let wide = f.bytes == 8u;
  let one = select(select(1u, 0x3f800000u, f.kind == FLOAT), 0x3ff00000u, wide);
  var stored = Stored(wordsOf(source, f, at, select(0u, 4u, wide), vec4u(0u, 0u, 0u, one)), vec4u());
  if wide { stored.lower = wordsOf(source, f, at, 0u, vec4u()); }
  return stored;
}

// unpack2x16float may flush subnormals, and leaves NaN and infinity undefined.
fn fromHalves(raw: vec4u) -> vec4f {
  let size = raw & vec4u(0x7fffu);
  let normal = ((size << vec4u(13u)) + (112u << 23u)) | select(vec4u(), vec4u(EXPONENT), size >= vec4u(0x7c00u));
  let small = bitcast<vec4u>(vec4f(size) * 0x1p-24f);
  return bitcast<vec4f>(select(normal, small, size < vec4u(0x400u)) | ((raw ^ size) << vec4u(16u)));
}

// From components of 8 or 16 bits.
fn fromShort(f: Format, raw: vec4u) -> vec4f {
  let spare = vec4u(32u - 8u * min(f.bytes, 4u));
  let natural = (raw << spare) >> spare;
  let integer = bitcast<vec4i>(raw << spare) >> spare;
  let most = vec4u(0xffffffffu) >> spare;
  var v = select(vec4f(vec4i(natural)), vec4f(integer), f.kind == SINT || f.kind == SNORM);
  if f.kind == FLOAT {
    v = fromHalves(natural);
  } else if f.kind >= UNORM {
    // Division is not exact in WGSL, and the ends of the range should be.
    let end = vec4f(most >> vec4u(u32(f.kind == SNORM)));
    v = select(v / end, sign(v), abs(v) >= end);
  }
  return select(vec4f(0.0, 0.0, 0.0, 1.0), v, vec4u(0u, 1u, 2u, 3u) < vec4u(f.components));
}

// Whether a component can have more digits than an f32.
fn isWide(f: Format) -> bool {
  return f.bytes == 8u || (f.bytes == 4u && f.kind != FLOAT);
}

fn splitOf(f: Format, stored: Stored) -> Split {
  let raw = stored.upper;
  if f.bytes == 8u {
    return splitF64(raw, stored.lower);
  } else if f.bytes < 4u {
    return Split(fromShort(f, raw), vec4f());
  } else if f.kind == FLOAT {
    return Split(bitcast<vec4f>(raw), vec4f());
  }
  // An integer that fits f32 stays in one piece, so that a small negative one is not a difference.
  let signed = f.kind == SINT;
  let large = select(raw, raw + 0x1000000u, signed) >= vec4u(select(0x1000000u, 0x2000000u, signed));
  let low = select(vec4u(), raw & vec4u(0xffu), large);
  return Split(select(vec4f(raw - low), vec4f(bitcast<vec4i>(raw - low)), signed), vec4f(vec4i(low)));
}

fn roundedOf(f: Format, stored: Stored) -> vec4f {
  let split = splitOf(f, stored);
  if !isWide(f) {
    return split.high;
  }
  let finite = (bitcast<vec4u>(split.high) & vec4u(EXPONENT)) != vec4u(EXPONENT);
  return bitcast<vec4f>(select(bitcast<vec4u>(split.high), bitcast<vec4u>(split.high + split.low), finite));
}

fn wideOf(f: Format, stored: Stored) -> Wide {
  var double = stored;
  if !isWide(f) {
    let bits = bitcast<vec4u>(splitOf(f, stored).high);
    let size = bits & vec4u(0x7fffffffu);
    let rebiased = select((size >> vec4u(3u)) + ((1023u - 127u) << 20u), vec4u(), size < vec4u(0x800000u));
    double = Stored((bits ^ size) | rebiased, bits << vec4u(29u));
  } else if f.bytes == 4u {
    let sign = stored.upper & vec4u(select(0u, 0x80000000u, f.kind == SINT));
    let size = select(stored.upper, 0u - stored.upper, sign != vec4u());
    let lead = firstLeadingBit(size) & vec4u(31u);
    let fraction = (size << (31u - lead)) << vec4u(1u);
    let upper = sign | ((1023u + lead) << vec4u(20u)) | (fraction >> vec4u(12u));
    double = Stored(select(upper, vec4u(), size == vec4u()), fraction << vec4u(20u));
  }
  return fromWords(double.upper, double.lower);
}
