// Lists the lines or triangles that may be at the cursor, and chooses among those that are.
// #include "../common/picking/candidates.wgsl"
// #include "../common/primitives/corners.wgsl"
// #include "../common/spatial/leaves.wgsl"

override SPAN = 1u; // The primitives of one thread.

// The clip codes, with the sides of the cursor above them.
@group(1) @binding(4) var<storage> sides: array<u32>;

@compute @workgroup_size(THREADS)
fn listCandidates(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  if SPAN * id.x >= b.count {
    return;
  }
  var bits = 0u;
  for (var k = 0u; k < SPAN; k++) {
    let primitive = primitiveOrLast(b, ownTopology(), SPAN * id.x + k);
    let at = primitive.places;
    bits |= u32(primitive.exists & isVisible(vec3u(sides[at.x], sides[at.y], sides[at.z]))) << k;
  }
  for (; bits != 0u; bits &= bits - 1u) {
    propose(SPAN * id.x + firstTrailingBit(bits), 0u);
  }
}

@compute @workgroup_size(THREADS)
fn probeCandidates(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let primitiveInBatch = probedPrimitive(b, id.x);
  if primitiveInBatch == NO_PRIMITIVE {
    return;
  }
  let primitive = primitiveAt(b, ownTopology(), primitiveInBatch);
  let constants = threadConstantsOf(b.firstMatrix + primitive.instance);
  var codes = vec3u();
  for (var k = 0u; k < CORNERS; k++) {
    let v = cornerOf(b, constants, primitive, k);
    let code = clipCode(constants.lens, v.point, v.ofPlanes) | focusCode(view.focus[AT_CURSOR], v.point.xyzw);
    codes = select(vec3u(codes.yz, code), vec3u(code), k == 0u);
  }
  if primitive.exists && isVisible(codes) { propose(primitiveInBatch, 0u); }
}

@compute @workgroup_size(THREADS)
fn chooseLowest(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= candidates.count {
    return;
  }
  let own = candidates.list[id.x];
  if own.key != 0u && own.key == atomicLoad(&candidates.nearest) {
    atomicMax(&candidates.lowest, ~own.primitiveInBatch);
  }
}

@compute @workgroup_size(1)
fn pickNothing() {
  picked = Picked();
}
