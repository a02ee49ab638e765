// Turns a strip with restarts, whose indices are on the GPU, into a list. A primitive's number and winding depend
// on all that went before, so each thread first sums up its stretch of the indices, then reads the sums before it.
// #include "view.wgsl"
// #include "indices.wgsl"

struct Strips {
  count: u32,
  firstIndex: u32,
  perThread: u32,
}

struct Stretch {
  primitives: u32, // That end in it.
  start: u32, // Of the strip that is open at its end; 0 if that began earlier.
}

@group(1) @binding(0) var<uniform> strips: Strips;
@group(1) @binding(2) var<storage, read_write> stretches: array<Stretch>;
// The number of primitives, then the corners of each.
@group(1) @binding(3) var<storage, read_write> list: array<u32>;

// Whether position `i` holds a vertex: neither a restart nor, having wrapped round, a place before the first index.
fn holdsVertex(i: u32) -> bool {
  return i < strips.count && indexAt(strips.firstIndex + i) != select(0xffffffffu, 0xffffu, INDEX_BYTES == 2u);
}

fn endsPrimitive(i: u32) -> bool {
  return holdsVertex(i) && holdsVertex(i - 1u) && holdsVertex(i + 1u - CORNERS);
}

fn advance(before: Stretch, i: u32) -> Stretch {
  return Stretch(before.primitives + u32(endsPrimitive(i)), select(i + 1u, before.start, holdsVertex(i)));
}

@compute @workgroup_size(THREADS)
fn summarize(@builtin(global_invocation_id) id: vec3u) {
  var sum: Stretch;
  for (var i = id.x * strips.perThread; i < min((id.x + 1u) * strips.perThread, strips.count); i++) {
    sum = advance(sum, i);
  }
  stretches[id.x] = sum;
}

@compute @workgroup_size(THREADS)
fn assemble(@builtin(global_invocation_id) id: vec3u) {
  var sum: Stretch;
  for (var k = 0u; k < id.x; k++) {
    sum = Stretch(sum.primitives + stretches[k].primitives, max(sum.start, stretches[k].start));
  }
  for (var i = id.x * strips.perThread; i < min((id.x + 1u) * strips.perThread, strips.count); i++) {
    if endsPrimitive(i) {
      let first = i + 1u - CORNERS;
      let corners = wound(first + vec3u(0u, 1u, 2u), first - sum.start);
      for (var k = 0u; k < CORNERS; k++) {
        list[1u + sum.primitives * CORNERS + k] = indexAt(strips.firstIndex + corners[k]);
      }
    }
    sum = advance(sum, i);
    if i + 1u == strips.count {
      list[0] = sum.primitives;
    }
  }
}
