// Turns a strip with restarts, whose indices are on the GPU, into a list. A primitive's number and winding depend on
// all that went before it. So each thread sums up its few indices, and after a scan reads the sum of those before them.
// In a sum, x counts the primitives that have ended, and y is where the open strip started.
// #include "../common/primitives/indices.wgsl"
// #include "../common/compaction/sums.wgsl"

struct Strips {
  count: u32, // The indices, restarts included.
  firstIndex: u32, // Where they start in their binding.
  perThread: u32,
  threads: u32,
}

@group(1) @binding(0) var<uniform> strips: Strips;
// The number of primitives, and then the corners of each.
@group(1) @binding(3) var<storage, read_write> list: array<u32>;

fn stripIndex(i: u32) -> u32 {
  return indexAt(strips.firstIndex + i, INDEX_BYTES);
}

// Whether position `i` holds a vertex: neither a restart nor, having wrapped round, a place before the first index.
fn holdsVertex(i: u32) -> bool {
  let restart = select(0xffffffffu, 0xffffu, INDEX_BYTES == 2u);
  return i < strips.count && stripIndex(i) != restart;
}

// What position `i` adds to the sum.
fn contribution(i: u32) -> vec2u {
  let endsPrimitive = holdsVertex(i) && holdsVertex(i - 1u) && holdsVertex(i + 1u - CORNERS);
  // A restart opens a strip at the next position. A vertex gives 0, which leaves the greatest as it is.
  let stripStart = select(i + 1u, 0u, holdsVertex(i));
  return vec2u(u32(endsPrimitive), stripStart);
}

@compute @workgroup_size(THREADS)
fn summarize(@builtin(global_invocation_id) id: vec3u) {
  let start = id.x * strips.perThread;
  let end = min(start + strips.perThread, strips.count);
  var sum = vec2u();
  for (var i = start; i < end; i++) {
    sum = joined(sum, contribution(i));
  }
  if id.x < strips.threads { sums[id.x] = sum; }
}

// Writes the primitive that ends at position `last`, given the sum before that position.
fn writePrimitive(last: u32, sum: vec2u) {
  let number = sum.x;
  let stripStart = sum.y;
  let first = last + 1u - CORNERS;
  let positions = keepWinding(first + vec3u(0u, 1u, 2u), CORNERS, first - stripStart);
  for (var k = 0u; k < CORNERS; k++) {
    list[1u + number * CORNERS + k] = stripIndex(positions[k]);
  }
}

@compute @workgroup_size(THREADS)
fn assemble(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= strips.threads {
    return;
  }
  let start = id.x * strips.perThread;
  let end = min(start + strips.perThread, strips.count);
  var sum = sumBefore(id.x, strips.threads);
  for (var i = start; i < end; i++) {
    let added = contribution(i);
    if added.x == 1u { writePrimitive(i, sum); }
    sum = joined(sum, added);
  }
  // The last thread has counted every primitive.
  if id.x + 1u == strips.threads { list[0] = sum.x; }
}
