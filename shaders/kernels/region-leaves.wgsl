// Of the leaves that reach the region's box, only those that an edge comes near need their vertices tested. The rest
// are selected whole, or dropped.
// #include "../common/spatial/leaf-boxes.wgsl"
// #include "../common/picking/region.wgsl"

@group(1) @binding(5) var<storage, read_write> partly: Found;
@group(1) @binding(6) var<storage, read_write> wholly: Found;

// An extent of DC that holds every vertex of a box, however it is rounded. Unless the box is in front of the eye, it
// holds everything.
fn extentOf(solid: Solid) -> vec4f {
  let lens = view.lens;
  let axes = lens.composite * solid.axes;
  let error = SLACK * (absolute(lens.composite) * solid.sizes);
  var extent = vec4f(1e30);
  var isPlaced = isFinite(error);
  for (var k = 0u; k < 8u; k++) {
    let clip = axes * select(vec4f(-1.0), vec4f(1.0), (vec4u(k | 8u) & vec4u(1u, 2u, 4u, 8u)) != vec4u());
    let place = clip.xy / clip.w * lens.scale.xy + lens.offset.xy;
    let blur = 2.0 * abs(lens.scale.xy) * (error.xy + abs(clip.xy / clip.w) * error.w) / clip.w + SLACK * abs(lens.offset.xy);
    isPlaced &= (clip.w > 2.0 * error.w) & isFinite(vec4f(place, blur));
    extent = min(extent, vec4f(place - blur, -place - blur));
  }
  return select(vec4f(-1e30), extent, isPlaced) * vec4f(1.0, 1.0, -1.0, -1.0);
}

fn isWithin(solid: Solid, p: Planes) -> vec4<bool> {
  return isBeyond(solid, Planes(p.planes * -1.0, p.terms));
}

// Whether every vertex of a box has code 0.
fn isUncut(solid: Solid) -> bool {
  let volume = volumeWithin(vec4f(view.lens.low.xy, view.lens.high.xy));
  var inside = all(isWithin(solid, volume.sides)) & all(isWithin(solid, volume.ends));
  let count = select(0u, view.lens.planeCount, inside);
  for (var first = 0u; first < count; first += 4u) {
    inside &= all(isWithin(solid, boundariesFrom(FACES + first)) | (first + vec4u(0u, 1u, 2u, 3u) >= vec4u(count)));
  }
  return inside;
}

@compute @workgroup_size(THREADS)
fn sortLeaves(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  if id.x >= found.count {
    return;
  }
  let leaf = found.list[id.x];
  let box = boxes[1u + nodesOf(b) + leaf % b.leaves];
  let solid = solidOf(boxFrameOf(b, leaf / b.leaves), box.middle.xyz, box.half.xyz);
  let extent = extentOf(solid);
  let grid = view.grid;
  let first = cellOf(grid, extent.xy);
  let last = cellOf(grid, extent.zw);
  var isClear = box.half.w == 0.0 && extent.x > -1e30;
  for (var row = first.y; row <= last.y && isClear && grid.isBox == 0u; row++) {
    let entries = entriesOf(row, first.x, last.x);
    isClear = entries.x == entries.y;
  }

  if isClear && (region[first.y * grid.size + first.x] & ODD) == 0u {
    return;
  }
  let isInBox = all(extent.xy >= grid.box.xy) & all(extent.zw <= grid.box.zw);
  if isClear & isInBox & (box.middle.w == 0.0) & (view.occluder.width == 0u) & isUncut(solid) {
    wholly.list[atomicAdd(&wholly.claimed, 1u)] = leaf;
  } else {
    partly.list[atomicAdd(&partly.claimed, 1u)] = leaf;
  }
}

// Marks every vertex of the leaves that were found. Each has `span` threads.
@compute @workgroup_size(THREADS)
fn markLeaves(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  if id.x / b.span >= found.count {
    return;
  }
  let leaf = found.list[id.x / b.span];
  let base = leaf / b.leaves * b.primitivesPerInstance;
  let first = leaf % b.leaves * b.perLeaf;
  let end = min(first + b.perLeaf, b.indexed);
  for (var at = first + id.x % b.span; at < end; at += b.span) {
    let nth = order[at];
    if nth < b.indexedNow { mark(b, base + nth); }
  }
}
