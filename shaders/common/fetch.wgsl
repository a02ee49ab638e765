// Reads vertices in any format, and instances' matrices.
// #include "walk.wgsl"
// #include "../stages/finite.wgsl"
// #include "../stages/wide.wgsl"

const FLOAT = 0u;
const UINT = 1u;
const SINT = 2u;
const UNORM = 3u;
const SNORM = 4u;

override KIND = FLOAT;
override BYTES = 4u; // Of one component.
override COMPONENTS = 4u;
// The bytes that an address counts in: 16 where each vertex is one aligned vec4f, 4 where each starts a word, or 1.
override UNIT = 16u;

@group(1) @binding(1) var<storage> words: array<u32>;
@group(1) @binding(2) var<storage> quads: array<vec4f>;
@group(1) @binding(3) var<storage> instances: array<vec4u>;

// unpack2x16float may flush subnormals, and leaves NaN and infinity undefined.
fn fromHalf(raw: u32) -> f32 {
  let size = raw & 0x7fffu;
  let normal = ((size << 13u) + (112u << 23u)) | select(0u, EXPONENT, size >= 0x7c00u);
  return bitcast<f32>(select(normal, bitcast<u32>(f32(size) * 0x1p-24f), size < 0x400u) | ((raw ^ size) << 16u));
}

fn component(vertex: u32, k: u32) -> f32 {
  var atTop: u32;
  let spare = 32u - 8u * min(BYTES, 4u);
  if BYTES >= 4u {
    atTop = words[vertex + k];
  } else if UNIT == 4u {
    atTop = words[vertex + k * BYTES / 4u] << (spare - 8u * (k * BYTES % 4u));
  } else {
    let byte = vertex + k * BYTES;
    atTop = words[byte >> 2u] << (spare - 8u * (byte & 3u));
  }
  let natural = atTop >> spare;
  let integer = bitcast<i32>(atTop) >> spare;
  let most = 0xffffffffu >> spare;
  if KIND == UINT {
    return f32(natural);
  } else if KIND == SINT {
    return f32(integer);
  } else if KIND == UNORM {
    // Division is not exact in WGSL, and the ends of the range should be.
    return select(f32(natural) / f32(most), 1.0, natural == most);
  } else if KIND == SNORM {
    return select(f32(integer) / f32(most >> 1u), f32(sign(integer)), abs(integer) >= i32(most >> 1u));
  } else if BYTES == 2u {
    return fromHalf(natural);
  }
  return bitcast<f32>(atTop);
}

// In any format but f64.
fn fetch(at: u32) -> vec4f {
  if UNIT == 16u {
    return quads[at];
  }
  var v = vec4f(component(at, 0u), 0.0, 0.0, 1.0);
  if COMPONENTS > 1u { v.y = component(at, 1u); }
  if COMPONENTS > 2u { v.z = component(at, 2u); }
  if COMPONENTS > 3u { v.w = component(at, 3u); }
  return v;
}

fn fetchWide(at: u32) -> Wide {
  if BYTES < 8u {
    return fromF32(bitcast<vec4u>(fetch(at)));
  }
  let one = 0x3ff00000u;
  let upper = vec4u(words[at + 1u], words[at + 3u], words[at + 5u], one);
  return fromWords(upper, vec4u(words[at], words[at + 2u], words[at + 4u], 0u));
}

fn wideColumn(at: u32) -> Wide {
  if INSTANCE_BYTES < 8u {
    return fromF32(instances[at]);
  }
  return fromF64(instances[2u * at], instances[2u * at + 1u]);
}

fn column(at: u32) -> vec4f {
  if INSTANCE_BYTES < 8u {
    return bitcast<vec4f>(instances[at]);
  }
  return toF32(wideColumn(at));
}
