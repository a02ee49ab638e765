// Measures the box, in DC, round the vertices that are inside the volume. Each thread keeps its own extremes, and then
// merges them into the totals with atomics.
// #include "../view/view.wgsl"
// #include "totals.wgsl"
// #include "../../stages/order.wgsl"

// The least corner and the greatest, as `boundsCorner` makes them.
@group(1) @binding(9) var<storage, read_write> bounds: array<vec4f, 2>;

// A box as sort keys. The least corner's are flipped, so that both grow by `max`, and all zeros is the empty box.
struct Extremes {
  most: vec3u,
  least: vec3u,
}

fn isEmpty(extremes: Extremes) -> bool {
  return extremes.most.x == 0u;
}

// Takes in a vertex, if it is inside. A mask stands in for a branch, since this is in the busiest loop.
fn extend(extremes: Extremes, position: vec4f, isInside: bool) -> Extremes {
  let key = toKey(position.xyz);
  let mask = vec3u(select(0u, 0xffffffffu, isInside));
  return Extremes(max(extremes.most, key & mask), max(extremes.least, ~key & mask));
}

// Each thread calls this once, after its last vertex.
fn publish(extremes: Extremes) {
  if isEmpty(extremes) {
    return;
  }
  for (var i = 0u; i < 3u; i++) {
    atomicMax(&totals.extremes[i], extremes.most[i]);
    atomicMax(&totals.extremes[i + 3u], extremes.least[i]);
  }
}

const EXTREME_KEYS = 6u;

// Each thread's keys, in the order of `totals.extremes`.
var<workgroup> threadKeys: array<u32, EXTREME_KEYS * THREADS>;

// The same for a real GPU: six neighbouring threads each reduce one key over the workgroup, and make one atomic.
fn publishTogether(lane: u32, extremes: Extremes) {
  for (var i = 0u; i < 3u; i++) {
    threadKeys[EXTREME_KEYS * lane + i] = extremes.most[i];
    threadKeys[EXTREME_KEYS * lane + i + 3u] = extremes.least[i];
  }
  workgroupBarrier();
  if lane < EXTREME_KEYS {
    var greatest = 0u;
    for (var thread = 0u; thread < THREADS; thread++) {
      greatest = max(greatest, threadKeys[EXTREME_KEYS * thread + lane]);
    }
    atomicMax(&totals.extremes[lane], greatest);
  }
}

// Reads three keys of the totals, and clears them for the next frame.
fn takeKeys(first: u32) -> vec3u {
  let x = atomicExchange(&totals.extremes[first], 0u);
  let y = atomicExchange(&totals.extremes[first + 1u], 0u);
  let z = atomicExchange(&totals.extremes[first + 2u], 0u);
  return vec3u(x, y, z);
}

// A corner in the layout that users read: x, y, depth and 1; or all zeros, where no vertex is inside.
fn boundsCorner(key: vec3u, exists: bool) -> vec4f {
  return select(vec4f(), vec4f(fromKey(key), 1.0), exists);
}

@compute @workgroup_size(1)
fn finishBounds() {
  let extremes = Extremes(takeKeys(0u), takeKeys(3u));
  let exists = !isEmpty(extremes);
  bounds[0] = boundsCorner(~extremes.least, exists);
  bounds[1] = boundsCorner(extremes.most, exists);
}
