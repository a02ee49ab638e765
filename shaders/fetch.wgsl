// Shares a run of vertices among the threads, and reads them in any vertex format.
// #include "view.wgsl"
// #include "finite.wgsl"
// #include "wide.wgsl"

const FLOAT = 0u;
const UINT = 1u;
const SINT = 2u;
const UNORM = 3u;
const SNORM = 4u;

override KIND = FLOAT;
override BYTES = 4u; // Of one component.
override COMPONENTS = 4u;
override QUADS = false; // Each vertex is one aligned vec4f.
override INSTANCE_BYTES = 0u; // Of one matrix entry; 0 without instances.

// The vertices of one dispatch: part of one instance, or several whole ones.
struct Run {
  count: u32,
  perThread: u32,
  perInstance: u32,
  stride: u32,
  // Where the run starts in each binding, whose own offset must be a multiple of 256.
  firstByte: u32,
  firstInstance: u32,
  firstOutput: u32,
}

@group(1) @binding(0) var<uniform> run: Run;
@group(1) @binding(1) var<storage> words: array<u32>;
@group(1) @binding(2) var<storage> quads: array<vec4f>;
@group(1) @binding(3) var<storage> instances: array<vec4u>;

struct Thread {
  @builtin(workgroup_id) group: vec3u,
  @builtin(local_invocation_index) lane: u32,
}

// A thread takes every THREADS-th vertex from `first` up to `end`, so neighbouring threads read neighbouring memory.
struct Share {
  first: u32,
  end: u32,
}

fn shareOf(r: Run, thread: Thread) -> Share {
  let start = thread.group.x * r.perThread * THREADS;
  return Share(start + thread.lane, min(start + r.perThread * THREADS, r.count));
}

// unpack2x16float may flush subnormals, and leaves NaN and infinity undefined.
fn fromHalf(raw: u32) -> f32 {
  let size = raw & 0x7fffu;
  let normal = ((size << 13u) + (112u << 23u)) | select(0u, EXPONENT, size >= 0x7c00u);
  return bitcast<f32>(select(normal, bitcast<u32>(f32(size) * 0x1p-24f), size < 0x400u) | ((raw ^ size) << 16u));
}

fn component(byte: u32) -> f32 {
  let word = words[byte >> 2u];
  if KIND == FLOAT && BYTES == 4u {
    return bitcast<f32>(word);
  }
  let spare = 32u - 8u * min(BYTES, 4u);
  let atTop = word << (spare - 8u * (byte & 3u));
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
  }
  return fromHalf(natural);
}

fn byteOf(r: Run, i: u32) -> u32 {
  var vertex = i;
  if INSTANCE_BYTES > 0u {
    vertex = i % r.perInstance;
  }
  return r.firstByte + vertex * r.stride;
}

// Vertex `i` of the run, in any format but f64.
fn fetch(r: Run, i: u32) -> vec4f {
  let byte = byteOf(r, i);
  if QUADS {
    return quads[byte >> 4u];
  }
  var v = vec4f(component(byte), 0.0, 0.0, 1.0);
  if COMPONENTS > 1u {
    v.y = component(byte + BYTES);
  }
  if COMPONENTS > 2u {
    v.z = component(byte + 2u * BYTES);
  }
  if COMPONENTS > 3u {
    v.w = component(byte + 3u * BYTES);
  }
  return v;
}

fn fetchWide(r: Run, i: u32) -> Wide {
  if BYTES < 8u {
    return fromF32(bitcast<vec4u>(fetch(r, i)));
  }
  let at = byteOf(r, i) >> 2u;
  let one = 0x3ff00000u;
  return fromWords(vec4u(words[at + 1u], words[at + 3u], words[at + 5u], one), vec4u(words[at], words[at + 2u], words[at + 4u], 0u));
}

// Where the columns of the instance of vertex `i` start, counted in columns.
fn firstColumn(r: Run, i: u32) -> u32 {
  return 4u * (r.firstInstance + i / r.perInstance);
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
