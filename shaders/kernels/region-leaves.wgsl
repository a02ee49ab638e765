// Sorts the leaves that reach the region's box. Only those that an edge comes near need their vertices tested. The rest
// are selected whole, or dropped.
// #include "../common/spatial/leaf-boxes.wgsl"
// #include "../common/picking/region.wgsl"

// The leaves that the region may hold part of, and those that it holds all of.
@group(1) @binding(5) var<storage, read_write> partly: LeafList;
@group(1) @binding(6) var<storage, read_write> wholly: LeafList;

// This is beyond any coordinate of DC.
const FAR = 1e30;

// An extent of DC that holds every vertex of a box, however it is rounded. Unless the box is in front of the eye, the
// extent reaches to FAR each way.
fn extentOnScreen(box: OrientedBox) -> vec4f {
  let lens = view.lens;
  let axes = lens.composite * box.axes;
  let error = SLACK * (absolute(lens.composite) * box.sizes);
  var low = vec2f(FAR);
  var high = vec2f(-FAR);
  var isInFront = isFinite(error);
  for (var corner = 0u; corner < 8u; corner++) {
    // The three bits of a corner's number choose the sign of each half edge.
    let isPositive = (vec3u(corner) & vec3u(1u, 2u, 4u)) != vec3u();
    let clip = axes * vec4f(select(vec3f(-1.0), vec3f(1.0), isPositive), 1.0);
    let ndc = clip.xy / clip.w;
    let place = ndc * lens.scale.xy + lens.offset.xy;
    let divideError = 2.0 * abs(lens.scale.xy) * (error.xy + abs(ndc) * error.w) / clip.w;
    let margin = divideError + SLACK * abs(lens.offset.xy);
    isInFront &= (clip.w > 2.0 * error.w) & isFinite(vec4f(place, margin));
    low = min(low, place - margin);
    high = max(high, place + margin);
  }
  return select(vec4f(-FAR, -FAR, FAR, FAR), vec4f(low, high), isInFront);
}

// Whether a box is wholly inside each of four planes.
fn isWithin(box: OrientedBox, p: Planes) -> vec4<bool> {
  return isBeyond(box, Planes(p.planes * -1.0, p.sizes));
}

// Whether every vertex of a box has a clip code of 0.
fn isUncut(box: OrientedBox) -> bool {
  let volume = volumeWithin(viewExtent());
  var inside = all(isWithin(box, volume.sides)) & all(isWithin(box, volume.ends));
  let planeCount = select(0u, view.lens.planeCount, inside);
  for (var first = 0u; first < planeCount; first += 4u) {
    let isUnused = first + RAMP >= vec4u(planeCount);
    inside &= all(isWithin(box, fourBoundaries(FACES + first)) | isUnused);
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
  let stored = boxes.list[nodeCount(b) + leaf % b.leaves];
  let placement = boxPlacement(boxes.origin, b.firstMatrix + leaf / b.leaves);
  let box = placeIndexBox(placement, stored);
  let extent = extentOnScreen(box);

  // A leaf is clear if its cells have no edges. The edges of a region that is a box are left to `isInBox`, below.
  let grid = view.grid;
  let first = cellAt(grid, extent.xy);
  let last = cellAt(grid, extent.zw);
  var isClear = stored.coverage == BOUNDED && extent.x > -FAR;
  for (var row = first.y; row <= last.y && isClear && grid.isBox == 0u; row++) {
    let entries = rowEntries(row, first.x, last.x);
    isClear = entries.first == entries.end;
  }

  // Those cells are then all inside or all outside, and any one says which.
  if isClear && (region[first.y * grid.size + first.x] & ODD) == 0u {
    return;
  }
  let isInBox = all(extent.xy >= grid.box.xy) & all(extent.zw <= grid.box.zw);
  let isAllSeen = (stored.mayBeInvalid == 0.0) & (view.occluder.isPresent == 0u) & isUncut(box);
  if isClear & isInBox & isAllSeen {
    wholly.list[atomicAdd(&wholly.claimed, 1u)] = leaf;
  } else {
    partly.list[atomicAdd(&partly.claimed, 1u)] = leaf;
  }
}

// Marks every vertex of the leaves that were found.
@compute @workgroup_size(THREADS)
fn markLeaves(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let threadsPerLeaf = b.threadsPerLeaf;
  let entry = id.x / threadsPerLeaf;
  if entry >= found.count {
    return;
  }
  let leaf = found.list[entry];
  let instanceStart = leaf / b.leaves * b.primitivesPerInstance;
  let first = leaf % b.leaves * b.perLeaf;
  let end = min(first + b.perLeaf, b.indexed);
  for (var at = first + id.x % threadsPerLeaf; at < end; at += threadsPerLeaf) {
    let vertex = order[at];
    if vertex < b.liveIndexedCount { mark(b, instanceStart + vertex); }
  }
}
