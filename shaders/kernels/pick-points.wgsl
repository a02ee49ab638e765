// Picks a point. The test that finds a candidate is already exact.
// #include "../common/compaction/filter.wgsl"
// #include "../common/picking/candidates.wgsl"

const FILLS_MASKS = false;

fn predicateOf() -> vec4f {
  return view.focus[AT_CURSOR];
}

fn quickTest(focus: vec4f, clip: vec4f) -> u32 {
  return select(0u, LIKELY | UNSURE, focusCode(focus, clip) == 0u);
}

fn accepts(b: Batch, primitiveInBatch: u32, clip: vec4f) -> bool {
  let off = viewport(view.lens, divide(clip)).xy - view.cursor.xy;
  if view.cursor.z >= 0.0 && dot(off, off) <= view.cursor.z * view.cursor.z {
    propose(primitiveInBatch, 0u);
  }
  return false;
}

@compute @workgroup_size(THREADS)
fn rankPoints(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  if id.x >= candidates.count {
    return;
  }
  let point = widePointOf(b, primitiveAt(b, ownTopology(), candidates.list[id.x].primitiveInBatch));
  rank(id.x, keyOf(nearnessOf(transformWide(CURSOR_ROWS + vec4u(0u, 1u, 2u, 3u), point))));
}

// It reports the nearest vertex too.
@compute @workgroup_size(1)
fn reportPoint() {
  let b = batch;
  let best = takeBest();
  let primitive = primitiveAt(b, ownTopology(), select(best.primitiveInBatch, 0u, best.key == 0u));
  let constants = threadConstantsOf(b.firstMatrix + primitive.instance);
  let window = viewport(constants.lens, divide(cornerOf(b, constants, primitive, 0u).point.xyzw));
  let weights = vec4f(1.0, 0.0, 0.0, 0.0);
  let hit = Picked(vec4f(window.xyz, 1.0), weights, primitive.number, best.key, atomicExchange(&candidates.closest, 0u));
  atomicStore(&candidates.roughlyClosest, 0u);
  report(b.firstInstance + b.firstPrimitive == 0u, hit, HitPoint(widePointOf(b, primitive), NOTHING, weights));
}
