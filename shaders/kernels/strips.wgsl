// Turns a strip with restarts, whose indices are on the GPU, into a list. A primitive's number and winding depend
// on all that went before, so each thread sums up its few indices, and after a scan reads the sum before them:
// the primitives that have ended, and where the open strip started.
// #include "../common/primitives/indices.wgsl"
// #include "../common/compaction/sums.wgsl"

struct Strips {
  count: u32,
  firstIndex: u32,
  perThread: u32,
  threads: u32,
}

@group(1) @binding(0) var<uniform> strips: Strips;
// The number of primitives, then the corners of each.
@group(1) @binding(3) var<storage, read_write> list: array<u32>;

// Whether position `i` holds a vertex: neither a restart nor, having wrapped round, a place before the first index.
fn holdsVertex(i: u32) -> bool {
  return i < strips.count && indexAt(strips.firstIndex + i, INDEX_BYTES) != select(0xffffffffu, 0xffffu, INDEX_BYTES == 2u);
}

fn effectOf(i: u32) -> vec2u {
  let endsPrimitive = holdsVertex(i) && holdsVertex(i - 1u) && holdsVertex(i + 1u - CORNERS);
  return vec2u(u32(endsPrimitive), select(i + 1u, 0u, holdsVertex(i)));
}

@compute @workgroup_size(THREADS)
fn summarize(@builtin(global_invocation_id) id: vec3u) {
  var sum = vec2u();
  for (var i = id.x * strips.perThread; i < min((id.x + 1u) * strips.perThread, strips.count); i++) {
    sum = joined(sum, effectOf(i));
  }
  if id.x < strips.threads { sums[id.x] = sum; }
}

@compute @workgroup_size(THREADS)
fn assemble(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= strips.threads {
    return;
  }
  var sum = sumBefore(id.x, strips.threads);
  for (var i = id.x * strips.perThread; i < min((id.x + 1u) * strips.perThread, strips.count); i++) {
    let effect = effectOf(i);
    if effect.x == 1u {
      let first = i + 1u - CORNERS;
      let corners = wound(first + vec3u(0u, 1u, 2u), CORNERS, first - sum.y);
      for (var k = 0u; k < CORNERS; k++) {
        list[1u + sum.x * CORNERS + k] = indexAt(strips.firstIndex + corners[k], INDEX_BYTES);
      }
    }
    sum = joined(sum, effect);
  }
  if id.x + 1u == strips.threads { list[0] = sum.x; }
}
