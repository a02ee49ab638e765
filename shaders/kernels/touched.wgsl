// Narrows the masks that `classify` has filled to the primitives that touch the region.
// #include "../common/clipping/crossing.wgsl"
// #include "../common/picking/touch.wgsl"
// #include "../common/compaction/ballot.wgsl"

override PIECES = false; // Whether there are crossings.

@group(1) @binding(4) var<storage> clip: array<vec4f>;

// Leaves each crossing with one piece if it touches, and otherwise none.
@compute @workgroup_size(THREADS)
fn touchCrossings(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  if id.x >= crossings.count {
    return;
  }
  let polygon = clipCrossing(b, crossings.list[id.x]);
  var second = pool[polygon.first].next;
  var found = false;
  for (var left = piecesIn(polygon, b.corners); left > 0u && !found; left--) {
    let third = select(second, pool[second].next, b.corners == 3u);
    found = touches(onScreen(view.lens, confinedCorner(polygon.first), confinedCorner(second), confinedCorner(third)));
    second = third;
  }
  crossings.list[id.x].pieces = u32(found);
}

fn uncutAt(b: Batch, lens: Lens, primitiveInBatch: u32) -> Triangle {
  let at = primitiveAt(b, ownTopology(), primitiveInBatch).places;
  return onScreen(lens, clip[at.x], clip[at.y], clip[at.z]);
}

// Of a primitive that is visible.
fn isTouched(b: Batch, word: Word, primitiveInBatch: u32) -> bool {
  if PIECES && ((word.crossing >> (primitiveInBatch % 32u)) & 1u) == 1u {
    return piecesOf(word, primitiveInBatch) > 0u;
  }
  return touches(uncutAt(b, view.lens, primitiveInBatch));
}

@compute @workgroup_size(THREADS)
fn touchEach(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
  let b = batch;
  var word: Word;
  if id.x < b.count { word = masks[id.x / 32u]; }
  storageBarrier();
  let kept = ((word.visible >> (lane % 32u)) & 1u) == 1u && isTouched(b, word, id.x);
  let bits = ballot(lane, vec2u(u32(kept), 0u));
  if id.x < b.count && lane % 32u == 0u { masks[id.x / 32u].visible = bits.x; }
}

// For software adapters: whole words for each thread. A quick loop leaves few for the careful one.
@compute @workgroup_size(THREADS)
fn touchWords(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let lens = view.lens;
  let grid = view.grid;
  let share = shareOf(id.x, b.span, b.count, b.firstSummary);
  for (var words = share.words; words != 0u; words &= words - 1u) {
    let at = share.firstWord + lowestBit(words);
    let word = masks[at];
    var bits = 0u;
    var unsure = word.crossing;
    for (var left = word.visible & ~word.crossing; left != 0u; left &= left - 1u) {
      let t = uncutAt(b, lens, 32u * at + lowestBit(left));
      let extent = extentOf(t);
      let isInside = (lookUp(grid, vec2f(t.x.x, t.y.x)) & (ODD | CROSSED)) == ODD;
      bits |= select(0u, left & (0u - left), isInside);
      unsure |= select(0u, left & (0u - left), !isInside & reaches(grid, extent.xy, extent.zw));
    }
    for (; unsure != 0u; unsure &= unsure - 1u) {
      bits |= select(0u, unsure & (0u - unsure), isTouched(b, word, 32u * at + lowestBit(unsure)));
    }
    masks[at].visible = bits;
  }
}
