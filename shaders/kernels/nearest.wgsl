// Finds the vertices that are closest to the cursor. f32 leaves the few that are within a margin of the closest, and
// wide arithmetic ranks those: so two on one line of sight are equally close, and the nearer the eye wins.
// #include "../common/compaction/filter.wgsl"
// #include "../common/picking/candidates.wgsl"
// #include "../common/picking/occluder.wgsl"

const FILLS_MASKS = false;
const MARGIN = 0.05; // In pixels. src/viewing/cursor.ts has the same.

fn predicateOf() -> vec4f {
  return view.focus[NEAR_CURSOR];
}

fn quickTest(focus: vec4f, clip: vec4f) -> u32 {
  return select(0u, LIKELY | UNSURE, focusCode(focus, clip) == 0u);
}

// A key that grows as a distance shrinks, and is never 0.
fn closenessOf(distance: f32) -> u32 {
  return ~bitcast<u32>(abs(distance));
}

fn accepts(b: Batch, primitiveInBatch: u32, clip: vec4f) -> bool {
  let window = viewport(view.lens, divide(clip));
  let distance = length(window.xy - view.cursor.xy);
  let isClose = distance <= view.cursor.w + MARGIN;
  if isClose & !isHidden(window, clip.w, isClose) {
    let atBest = closenessOf(max(distance - MARGIN, 0.0));
    if atBest >= atomicMax(&candidates.roughlyClosest, closenessOf(distance)) { propose(primitiveInBatch, atBest); }
  }
  return false;
}

// Runs twice: to find the closest, and then with `outputCount` 1 to rank those by nearness.
@compute @workgroup_size(THREADS)
fn rankVertices(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  if id.x >= candidates.count {
    return;
  }
  let own = candidates.list[id.x];
  let areMeasured = b.outputCount == 1u;
  candidates.list[id.x].key = 0u;
  if own.key == 0u || own.key < select(atomicLoad(&candidates.roughlyClosest), atomicLoad(&candidates.closest), areMeasured) {
    return;
  }

  let point = widePointOf(b, primitiveAt(b, ownTopology(), own.primitiveInBatch));
  let w = dotWide(wideRow(CURSOR_ROWS + 4u), point);
  var place = vec3f(); // Its x and y from the cursor, and its nearness; over ODD_SCALE.
  for (var k = 0u; k < 3u; k++) {
    let row = wideRow(CURSOR_ROWS + k);
    let product = dotWide(row, point);
    place = vec3f(place.yz, select(quotient(product, w), 0.0, product.z <= roundingOf(row, point)));
  }
  let distance = length(place.xy);
  if areMeasured {
    rank(id.x, keyOf(place.z));
  } else if ODD_SCALE * distance <= view.cursor.w * (1.0 + 0x1p-20f) {
    candidates.list[id.x].key = closenessOf(distance);
    atomicMax(&candidates.closest, closenessOf(distance));
  }
}
