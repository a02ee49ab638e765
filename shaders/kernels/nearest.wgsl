// Finds the vertices that are closest to the cursor. f32 leaves the few that are within a margin of the closest, and
// wide arithmetic ranks those: so two on one line of sight are equally close, and the nearer the eye wins.
// #include "../common/picking/cursor-filter.wgsl"
// #include "../common/picking/occluder.wgsl"

// The margin, in pixels. src/viewing/cursor.ts has the same.
const NEAREST_MARGIN = 0.05;
// The radius is stretched by a few ULPs, so that rounding does not lose a vertex that is just on it.
const RADIUS_SLACK = 1.0 + 0x1p-20f;

fn loadPredicate() -> vec4f {
  return focusExtent(NEAR_CURSOR);
}

// A key that grows as a distance shrinks, and is never NO_KEY.
fn closenessKey(distance: f32) -> u32 {
  return ~bitcast<u32>(abs(distance));
}

// Lists a vertex if it may be the closest so far. Its key is the best that the margin allows it.
fn accepts(primitiveInBatch: u32, clip: vec4f, p: vec4f) -> bool {
  let window = viewport(view.lens, divide(clip));
  let distance = length(window.xy - view.cursor.position);
  let isClose = (view.cursor.isPresent == 1u) & (distance <= view.cursor.radius + NEAREST_MARGIN);
  if isClose & !isHidden(window, pointDistance(clip.w, p), isClose) {
    let bestKey = closenessKey(max(distance - NEAREST_MARGIN, 0.0));
    let keyToBeat = atomicMax(&candidates.roughlyClosest, closenessKey(distance));
    if bestKey >= keyToBeat { addCandidate(primitiveInBatch, bestKey); }
  }
  return false;
}

// A point's x and y from the cursor, and its nearness. All three are divided by ODD_SCALE.
fn measureFromCursor(point: Wide) -> vec3f {
  let w = dotWide(wideRow(ODD_W_ROW), point);
  var measures = vec3f();
  for (var k = 0u; k < 3u; k++) {
    let row = wideRow(CURSOR_ROWS + k);
    let product = dotWide(row, point);
    let isNoise = product.exponent <= noiseExponent(row, point);
    // Each enters at the end, and pushes the others along.
    measures = vec3f(measures.yz, select(quotient(product, w), 0.0, isNoise));
  }
  return measures;
}

// Runs twice: to find the closest candidates, and then to rank those by nearness.
@compute @workgroup_size(THREADS)
fn rankVertices(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  if id.x >= candidates.count {
    return;
  }
  let isSecondPass = b.isSecondPass == 1u;

  // Drop a candidate that the step before has beaten.
  let candidate = candidates.list[id.x];
  candidates.list[id.x].key = NO_KEY;
  let keyToBeat = select(atomicLoad(&candidates.roughlyClosest), atomicLoad(&candidates.closest), isSecondPass);
  if candidate.key == NO_KEY || candidate.key < keyToBeat {
    return;
  }

  let primitive = primitiveAt(b, kernelTopology(), candidate.primitiveInBatch);
  let measures = measureFromCursor(widePoint(b, primitive));
  let distance = length(measures.xy);
  if isSecondPass {
    rank(id.x, nearnessKey(measures.z));
  } else if ODD_SCALE * distance <= view.cursor.radius * RADIUS_SLACK {
    let key = closenessKey(distance);
    candidates.list[id.x].key = key;
    atomicMax(&candidates.closest, key);
  }
}
