// Finds the primitives that touch the region. It starts from the masks that classify.wgsl has filled. For each
// survivor, it tests the part that is in view against the region, and clears its bit if they do not meet.
// #include "../common/clipping/crossing.wgsl"
// #include "../common/picking/touch.wgsl"
// #include "../common/compaction/ballot.wgsl"

// Whether there can be crossings. Points have none.
override PIECES = false;

@group(1) @binding(4) var<storage> clip: array<vec4f>;

// This runs first. It clips each crossing, and counts it as one piece if it touches the region, and otherwise as none.
@compute @workgroup_size(THREADS)
fn touchCrossings(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  if id.x >= crossings.count {
    return;
  }
  let polygon = clipCrossing(b, crossings.list[id.x]);
  // Test each triangle of a fan about the first corner. A line repeats its last corner.
  var second = pool[polygon.first].next;
  var meets = false;
  for (var left = countPieces(polygon, b.corners); left > 0u && !meets; left--) {
    let third = select(second, pool[second].next, b.corners == 3u);
    let piece = onScreen(view.lens, confinedCorner(polygon.first), confinedCorner(second), confinedCorner(third));
    meets = touches(piece);
    second = third;
  }
  crossings.list[id.x].pieces = u32(meets);
}

// A primitive that is wholly inside, on the screen.
fn uncutTriangle(b: Batch, lens: Lens, primitiveInBatch: u32) -> Triangle {
  let at = primitiveAt(b, kernelTopology(), primitiveInBatch).places;
  return onScreen(lens, clip[at.x], clip[at.y], clip[at.z]);
}

// The primitive must be one of its word's survivors.
fn isTouched(b: Batch, word: MaskWord, primitiveInBatch: u32) -> bool {
  if PIECES && hasBit(word.crossing, primitiveInBatch % MASK_BITS) {
    return crossingPieces(word, primitiveInBatch) > 0u;
  }
  return touches(uncutTriangle(b, view.lens, primitiveInBatch));
}

// For real GPUs: each thread does one primitive.
@compute @workgroup_size(THREADS)
fn touchEach(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
  let b = batch;
  let at = id.x / MASK_BITS;
  var word: MaskWord;
  if id.x < b.count { word = masks[at]; }
  // Every thread must read its word before that is overwritten.
  storageBarrier();
  let isKept = hasBit(word.visible, lane % MASK_BITS) && isTouched(b, word, id.x);
  let bits = ballotOne(lane, isKept);
  if id.x < b.count && leadsWord(lane) { masks[at].visible = bits; }
}

// For software adapters: each thread does whole words.
@compute @workgroup_size(THREADS)
fn touchWords(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let lens = view.lens;
  let grid = view.grid;
  let share = threadShare(id.x, b.span, b.count, b.firstSummary);
  for (var wordsLeft = share.words; wordsLeft != 0u; wordsLeft = dropLowest(wordsLeft)) {
    let at = share.firstWord + lowestBit(wordsLeft);
    let word = masks[at];

    // The quick loop keeps a primitive whose first corner is in a cell that is all inside, and drops one that does not
    // reach the region's box.
    var bits = 0u;
    var unsure = word.crossing;
    for (var left = word.visible & ~word.crossing; left != 0u; left = dropLowest(left)) {
      let t = uncutTriangle(b, lens, MASK_BITS * at + lowestBit(left));
      let extent = triangleExtent(t);
      let isInside = (cellWord(grid, firstCorner(t)) & (ODD | CROSSED)) == ODD;
      bits |= select(0u, keepLowest(left), isInside);
      unsure |= select(0u, keepLowest(left), !isInside & reachesBox(grid, extent.xy, extent.zw));
    }

    // The careful loop takes the rest.
    for (; unsure != 0u; unsure = dropLowest(unsure)) {
      bits |= select(0u, keepLowest(unsure), isTouched(b, word, MASK_BITS * at + lowestBit(unsure)));
    }
    masks[at].visible = bits;
  }
}
