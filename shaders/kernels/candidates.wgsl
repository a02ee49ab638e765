// Lists the lines or triangles that may be at the cursor. It also has the steps that every search at the cursor shares.
// #include "../common/picking/candidates.wgsl"
// #include "../common/primitives/corners.wgsl"
// #include "../common/spatial/leaves.wgsl"

// The primitives of one thread, which are at most 32.
override SPAN = 1u;

// Each vertex's clip code, with its `focusCode` for the cursor. `isVisible` of these drops a primitive that is wholly
// to one side of the cursor.
@group(1) @binding(4) var<storage> sides: array<u32>;

@compute @workgroup_size(THREADS)
fn listCandidates(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let first = SPAN * id.x;
  if first >= b.count {
    return;
  }
  // The busy loop only gathers bits, and so has no branch.
  var bits = 0u;
  for (var k = 0u; k < SPAN; k++) {
    let primitive = primitiveOrLast(b, kernelTopology(), first + k);
    let at = primitive.places;
    let codes = vec3u(sides[at.x], sides[at.y], sides[at.z]);
    bits |= u32(primitive.exists & isVisible(codes)) << k;
  }
  for (; bits != 0u; bits = dropLowest(bits)) {
    addCandidate(first + firstTrailingBit(bits), NO_KEY);
  }
}

// The same after a spatial index, with no vertex pass before it.
@compute @workgroup_size(THREADS)
fn probeCandidates(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let primitiveInBatch = probedPrimitive(b, id.x);
  if primitiveInBatch == NO_PRIMITIVE {
    return;
  }
  let primitive = primitiveAt(b, kernelTopology(), primitiveInBatch);
  let constants = threadConstants(b.firstMatrix + primitive.instance);
  var codes = vec3u();
  for (var k = 0u; k < CORNERS; k++) {
    let v = projectCorner(b, constants, primitive, k);
    let code = clipCode(constants.lens, v.point, v.planeBits) | focusCode(focusExtent(AT_CURSOR), v.point.xyzw);
    // The first code fills all three places, and each later one enters at the end.
    codes = select(vec3u(codes.yz, code), vec3u(code), k == 0u);
  }
  if primitive.exists && isVisible(codes) { addCandidate(primitiveInBatch, NO_KEY); }
}

// Finds the lowest primitive among the candidates that have the greatest nearness.
@compute @workgroup_size(THREADS)
fn chooseLowest(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= candidates.count {
    return;
  }
  let candidate = candidates.list[id.x];
  if candidate.key != NO_KEY && candidate.key == atomicLoad(&candidates.nearest) {
    atomicMax(&candidates.lowest, ~candidate.primitiveInBatch);
  }
}

// This is the whole search for a mesh that has no primitives.
@compute @workgroup_size(1)
fn pickNothing() {
  picked = Picked();
}
