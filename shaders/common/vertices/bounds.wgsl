// The box of the inside vertices.
// #include "totals.wgsl"
// #include "../../stages/order.wgsl"

// The least corner and the greatest. Each has w = 1 if any vertex is inside; otherwise all is 0.
@group(1) @binding(9) var<storage, read_write> bounds: array<vec4f, 2>;

struct Extent {
  most: vec3u,
  least: vec3u,
}

fn extend(extent: Extent, window: vec4f, code: u32) -> Extent {
  let key = toKey(window.xyz);
  let inside = vec3u(select(0u, 0xffffffffu, code == 0u));
  return Extent(max(extent.most, key & inside), max(extent.least, ~key & inside));
}

// Once for each thread, after its last vertex.
fn publish(extent: Extent) {
  if extent.most.x == 0u {
    return;
  }
  for (var i = 0u; i < 3u; i++) {
    atomicMax(&totals.extremes[i], extent.most[i]);
    atomicMax(&totals.extremes[i + 3u], extent.least[i]);
  }
}

var<workgroup> gathered: array<atomic<u32>, 6>;

// The same for a real GPU: a workgroup reduces among itself, and then six neighbouring threads make one atomic each.
fn publishTogether(lane: u32, extent: Extent) {
  for (var i = 0u; i < 3u; i++) {
    atomicMax(&gathered[i], extent.most[i]);
    atomicMax(&gathered[i + 3u], extent.least[i]);
  }
  workgroupBarrier();
  if lane < 6u { atomicMax(&totals.extremes[lane], atomicLoad(&gathered[lane])); }
}

fn takeExtremes(at: u32) -> vec3u {
  let x = atomicExchange(&totals.extremes[at], 0u);
  let y = atomicExchange(&totals.extremes[at + 1u], 0u);
  return vec3u(x, y, atomicExchange(&totals.extremes[at + 2u], 0u));
}

@compute @workgroup_size(1)
fn finishBounds() {
  let extent = Extent(takeExtremes(0u), takeExtremes(3u));
  let found = extent.most.x != 0u;
  bounds[0] = select(vec4f(), vec4f(fromKey(~extent.least), 1.0), found);
  bounds[1] = select(vec4f(), vec4f(fromKey(extent.most), 1.0), found);
}
