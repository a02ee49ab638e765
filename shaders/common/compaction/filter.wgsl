// Tests each vertex straight from its position, with nothing stored in between. The file that includes this one says
// what is asked of a vertex whose clip code is 0, by defining these:
//
//   FILLS_MASKS                          Whether the answers are kept as bits.
//   Predicate                            The type of whatever `quickTest` reads of the view.
//   loadPredicate()                      Fetches that, once for a thread.
//   quickTest(predicate, clip)           Gives a quick answer: REJECTED, LIKELY, or LIKELY | UNSURE.
//   accepts(primitiveInBatch, clip, p)   Answers the whole question. `p` is the vertex in MC, measured from the centre.
//
// #include "../primitives/corners.wgsl"
// #include "masks.wgsl"
// #include "ballot.wgsl"
// #include "../spatial/leaves.wgsl"
// #include "../../stages/divide.wgsl"
// #include "../../stages/viewport.wgsl"

// A vertex that is LIKELY passes. If it is UNSURE too, `accepts` decides.
const REJECTED = 0u;
const LIKELY = 1u;
const UNSURE = 2u;

// The whole test of one vertex, with clip planes and wide arithmetic.
fn passes(b: Batch, primitiveInBatch: u32) -> bool {
  if primitiveInBatch >= b.count {
    return false;
  }
  let primitive = primitiveAt(b, kernelTopology(), primitiveInBatch);
  let constants = threadConstants(b.firstMatrix + primitive.instance);
  let stored = storedCorner(b, primitive, 0u);
  let v = projectVertex(constants, stored);
  if !primitive.exists || clipCode(constants.lens, v.point, v.planeBits) != 0u {
    return false;
  }
  var p = decodePosition(kernelFormat(), stored, constants.centre, constants.zero).point.xyzw;
  if INSTANCE_BYTES > 0u { p = constants.placement.matrix * p; }
  return accepts(primitiveInBatch, v.point.xyzw, p);
}

// Whether `clipCode` would be 0 with no clip planes. Not to build the code was timed to save a tenth of a cull.
fn isInVolume(lens: Lens, p: Point) -> bool {
  let clip = p.xyzw;
  let isWithinFaces = all((clip.xyz >= lens.low.xyz * clip.w) & (clip.xyz <= lens.high.xyz * clip.w));
  return isWithinFaces & (clip.w >= LEAST_NORMAL) & p.fromFinite & isFinite(clip);
}

// A thread of `filterWords` has at most this many words. `Tuning.maxWordsPerThread` must be no more.
const MAX_WORDS = 16u;

// What the quick test says of 32 vertices.
struct QuickWord {
  sure: u32, // A bit for each that passes.
  unsure: u32, // A bit for each that needs the whole test.
}

// Tests a word's vertices in a loop that has no branches, and settles most of them.
fn testQuickly(b: Batch, sharedConstants: ThreadConstants, predicate: Predicate, word: u32) -> QuickWord {
  let t = kernelTopology();
  let first = MASK_BITS * word;
  var constants = sharedConstants;

  // Where vertices follow one another, so do their addresses. To step through those was timed to save a third.
  let areConsecutive = t.indexBytes == 0u && !has(t, REPEATED);
  let lastAddress = cornerAddresses(b, t, primitiveAt(b, t, b.count - 1u), UNIT).x;
  var nextAddress = cornerAddresses(b, t, primitiveAt(b, t, first), UNIT).x;
  let addressStep = b.stride / UNIT;

  var likely = 0u;
  var unsure = 0u;
  var primitiveInBatch = first;
  for (var bit = 1u; bit != 0u; bit += bit) {
    var address = min(nextAddress, lastAddress);
    var exists = true;
    if !areConsecutive {
      let primitive = primitiveOrLast(b, t, primitiveInBatch);
      address = cornerAddresses(b, t, primitive, UNIT).x;
      exists = primitive.exists;
      if INSTANCE_BYTES > 0u { constants = threadConstants(b.firstMatrix + primitive.instance); }
    }
    let v = quickVertexAt(constants, address);
    let isInside = exists & isInVolume(constants.lens, v.point);
    let answer = select(REJECTED, quickTest(predicate, v.point.xyzw), isInside);
    likely |= select(0u, bit, answer != REJECTED);
    unsure |= select(0u, bit, v.needsWide | (answer == (LIKELY | UNSURE)));
    nextAddress += addressStep;
    primitiveInBatch++;
  }

  // The loop ignores clip planes, so with any of those it is sure of no vertex that it keeps.
  unsure |= select(0u, likely, constants.lens.planeCount > 0u);
  let inBatch = firstBits(min(b.count - first, MASK_BITS));
  return QuickWord(inBatch & likely & ~unsure, inBatch & unsure);
}

// For software adapters: each thread does several whole words. Such an adapter runs a loop's body once even where no
// thread enters it, so the unsure vertices of all the words wait for one loop at the end.
@compute @workgroup_size(THREADS)
fn filterWords(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let share = threadShare(id.x, b.span, b.count, b.firstSummary);
  let constants = threadConstants(b.firstMatrix);
  let predicate = loadPredicate();

  var quickWords: array<QuickWord, MAX_WORDS>;
  var unsureWords = 0u;
  for (var left = share.words; left != 0u; left = dropLowest(left)) {
    let k = lowestBit(left);
    let word = testQuickly(b, constants, predicate, share.firstWord + k);
    quickWords[k] = word;
    unsureWords |= select(0u, keepLowest(left), word.unsure != 0u);
    if FILLS_MASKS { masks[share.firstWord + k] = plainWord(word.sure); }
  }

  for (var wordsLeft = unsureWords; wordsLeft != 0u; wordsLeft = dropLowest(wordsLeft)) {
    let k = lowestBit(wordsLeft);
    let first = MASK_BITS * (share.firstWord + k);
    var bits = quickWords[k].sure;
    for (var left = quickWords[k].unsure; left != 0u; left = dropLowest(left)) {
      bits |= select(0u, keepLowest(left), passes(b, first + lowestBit(left)));
    }
    if FILLS_MASKS { masks[share.firstWord + k] = plainWord(bits); }
  }
}

// For real GPUs: each thread does one vertex.
@compute @workgroup_size(THREADS)
fn filterEach(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
  let b = batch;
  let isKept = passes(b, id.x);
  if FILLS_MASKS {
    let bits = ballotOne(lane, isKept);
    if id.x < b.count && leadsWord(lane) { masks[id.x / MASK_BITS] = plainWord(bits); }
  }
}

// After a spatial index: each thread does one vertex of the leaves that were found.
@compute @workgroup_size(THREADS)
fn filterFound(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let primitiveInBatch = probedPrimitive(b, id.x);
  let isKept = passes(b, primitiveInBatch);
  if FILLS_MASKS && isKept { mark(b, primitiveInBatch); }
}
