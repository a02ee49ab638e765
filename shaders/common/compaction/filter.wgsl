// Tests each vertex straight from its position, with nothing stored in between. The file that includes this one says
// what is asked of a vertex whose clip code is 0, by defining these:
//
//   FILLS_MASKS                          Whether the answers are kept as bits.
//   loadPredicate()                      Fetches whatever `quickTest` reads of the view, once for a thread.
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

// For software adapters: each thread does a whole word.
@compute @workgroup_size(THREADS)
fn filterWords(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let first = MASK_BITS * id.x;
  if first >= b.count {
    return;
  }
  var constants = threadConstants(b.firstMatrix);
  let predicate = loadPredicate();
  // The quick loop ignores clip planes, so with any of those it is sure of no vertex that it keeps.
  let forPlanes = select(0u, UNSURE, constants.lens.planeCount > 0u);

  // The quick loop has no branches, and settles most vertices.
  var likely = 0u;
  var unsure = 0u;
  var bit = 1u;
  for (var k = 0u; k < MASK_BITS; k++) {
    let primitive = primitiveOrLast(b, kernelTopology(), first + k);
    if INSTANCE_BYTES > 0u { constants = threadConstants(b.firstMatrix + primitive.instance); }
    let v = quickVertexAt(constants, cornerAddresses(b, kernelTopology(), primitive, UNIT).x);
    let isInside = primitive.exists & (clipCode(constants.lens, v.point, 0u) == 0u);
    let answer = select(REJECTED, quickTest(predicate, v.point.xyzw), isInside);
    let isUnsure = (answer | forPlanes) == (LIKELY | UNSURE);
    likely |= select(0u, bit, answer != REJECTED);
    unsure |= select(0u, bit, v.needsWide | isUnsure);
    bit += bit;
  }
  let inBatch = firstBits(min(b.count - first, MASK_BITS));
  unsure &= inBatch;

  // The careful loop takes the rest.
  var bits = inBatch & likely & ~unsure;
  for (var left = unsure; left != 0u; left = dropLowest(left)) {
    bits |= select(0u, keepLowest(left), passes(b, first + lowestBit(left)));
  }
  if FILLS_MASKS { masks[id.x] = plainWord(bits); }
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
