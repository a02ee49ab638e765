// Decides of each vertex straight from its position, with nothing stored in between. The file that includes this says
// what is asked of a vertex whose code is 0:
//
//   FILLS_MASKS                whether the answers are kept as bits
//   quickTest(predicateOf(), clip)    a quick answer: 0, LIKELY, or LIKELY | UNSURE
//   accepts(b, primitiveInBatch, clip)     the whole question
//
// #include "../primitives/corners.wgsl"
// #include "masks.wgsl"
// #include "ballot.wgsl"
// #include "../spatial/leaves.wgsl"
// #include "../../stages/divide.wgsl"
// #include "../../stages/viewport.wgsl"

const LIKELY = 1u;
const UNSURE = 2u;

fn passes(b: Batch, primitiveInBatch: u32) -> bool {
  if primitiveInBatch >= b.count {
    return false;
  }
  let primitive = primitiveAt(b, ownTopology(), primitiveInBatch);
  let constants = threadConstantsOf(b.firstMatrix + primitive.instance);
  let v = cornerOf(b, constants, primitive, 0u);
  if !primitive.exists || clipCode(constants.lens, v.point, v.ofPlanes) != 0u {
    return false;
  }
  return accepts(b, primitiveInBatch, v.point.xyzw);
}

// For software adapters: a word for each thread. A quick loop leaves few for the careful one.
@compute @workgroup_size(THREADS)
fn filterWords(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let first = 32u * id.x;
  if first >= b.count {
    return;
  }
  var constants = threadConstantsOf(b.firstMatrix);
  let predicate = predicateOf();
  let planar = select(0u, UNSURE, constants.lens.planeCount > 0u);
  var likely = 0u;
  var unsure = 0u;
  var bit = 1u;
  for (var k = 0u; k < 32u; k++) {
    let primitive = primitiveOrLast(b, ownTopology(), first + k);
    if INSTANCE_BYTES > 0u { constants = threadConstantsOf(b.firstMatrix + primitive.instance); }
    let v = quickVertexAt(constants, addressesOf(b, ownTopology(), primitive, UNIT).x);
    let seen = select(0u, quickTest(predicate, v.point.xyzw), primitive.exists & (clipCode(constants.lens, v.point, 0u) == 0u));
    likely |= select(0u, bit, seen != 0u);
    unsure |= select(0u, bit, v.needsWidePrecision | ((seen | planar) > UNSURE));
    bit += bit;
  }
  let own = 0xffffffffu >> (32u - min(b.count - first, 32u));
  unsure &= own;
  var bits = own & likely & ~unsure;
  for (var left = unsure; left != 0u; left &= left - 1u) {
    bits |= select(0u, left & (0u - left), passes(b, first + lowestBit(left)));
  }
  if FILLS_MASKS { masks[id.x] = Word(bits, 0u, 0u, 0u); }
}

@compute @workgroup_size(THREADS)
fn filterEach(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
  let b = batch;
  let kept = passes(b, id.x);
  if FILLS_MASKS {
    let bits = ballot(lane, vec2u(u32(kept), 0u));
    if id.x < b.count && lane % 32u == 0u { masks[id.x / 32u] = Word(bits.x, 0u, 0u, 0u); }
  }
}

@compute @workgroup_size(THREADS)
fn filterFound(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let primitiveInBatch = probedPrimitive(b, id.x);
  let kept = passes(b, primitiveInBatch);
  if FILLS_MASKS && kept { mark(b, primitiveInBatch); }
}
