// Picks a point. The test that finds a candidate is already exact, so the candidates need only be ranked.
// #include "../common/picking/cursor-filter.wgsl"

fn loadPredicate() -> vec4f {
  return focusExtent(AT_CURSOR);
}

// Lists a point that is within the cursor's radius.
fn accepts(primitiveInBatch: u32, clip: vec4f, p: vec4f) -> bool {
  let cursor = view.cursor;
  let offset = viewport(view.lens, divide(clip)).xy - cursor.position;
  if cursor.canPick == 1u && dot(offset, offset) <= cursor.radius * cursor.radius {
    addCandidate(primitiveInBatch, NO_KEY);
  }
  return false;
}

@compute @workgroup_size(THREADS)
fn rankPoints(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  if id.x >= candidates.count {
    return;
  }
  let primitive = primitiveAt(b, kernelTopology(), candidates.list[id.x].primitiveInBatch);
  let products = transformWide(CURSOR_ROWS + RAMP, widePoint(b, primitive));
  rank(id.x, nearnessKey(pointNearness(products)));
}

// Reports a batch's best point. It does so for nearest.wgsl too, and clears that one's keys for the next batch.
@compute @workgroup_size(1)
fn reportPoint() {
  let b = batch;
  let best = takeBest();
  let closeness = atomicExchange(&candidates.closest, NO_KEY);
  atomicStore(&candidates.roughlyClosest, NO_KEY);

  // With no best, the batch's first point stands in. It has no keys, so `report` does not store it.
  let primitive = primitiveAt(b, kernelTopology(), select(best.primitiveInBatch, 0u, best.key == NO_KEY));
  let constants = threadConstants(b.firstMatrix + primitive.instance);
  let clip = projectCorner(b, constants, primitive, 0u).point.xyzw;
  let window = viewport(constants.lens, divide(clip));
  let weights = vec4f(1.0, 0.0, 0.0, 0.0);
  let hit = Picked(pickedWindow(window.xyz), weights, primitive.number, best.key, closeness);
  report(isFirstBatch(b), hit, HitPoint(widePoint(b, primitive), ZEROS, weights));
}
