// Lists the lines or triangles that may be at the cursor, and chooses among those that are.
// #include "../common/candidates.wgsl"
// #include "../common/corners.wgsl"
// #include "../common/leaves.wgsl"

override SPAN = 1u; // The primitives of one thread.

// The clip codes, with the sides of the cursor above them.
@group(1) @binding(4) var<storage> sides: array<u32>;

@compute @workgroup_size(THREADS)
fn listCandidates(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  var bits = 0u;
  for (var k = 0u; k < SPAN; k++) {
    let primitive = primitiveAt(b, ownTopology(), SPAN * id.x + k);
    let at = primitive.places;
    bits |= u32((SPAN * id.x + k < b.count) & primitive.exists & isVisible(vec3u(sides[at.x], sides[at.y], sides[at.z]))) << k;
  }
  for (; bits != 0u; bits &= bits - 1u) {
    propose(SPAN * id.x + firstTrailingBit(bits), 0u);
  }
}

@compute @workgroup_size(THREADS)
fn probeCandidates(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let seat = probedSeat(b, id.x);
  let primitive = primitiveAt(b, ownTopology(), seat);
  if seat == NO_SEAT || !primitive.exists {
    return;
  }
  let rig = rigOf(b.firstMatrix + primitive.instance);
  var codes = vec3u();
  for (var k = 0u; k < CORNERS; k++) {
    let v = cornerOf(b, rig, primitive, k);
    let code = clipCode(rig.lens, v.point, v.ofPlanes) | focusCode(view.cursorFocus, v.point.xyzw);
    codes = select(vec3u(codes.yz, code), vec3u(code), k == 0u);
  }
  if isVisible(codes) { propose(seat, 0u); }
}

@compute @workgroup_size(THREADS)
fn chooseLowest(@builtin(global_invocation_id) id: vec3u) {
  let own = candidates.list[id.x];
  if id.x < candidates.count && own.nearness != 0u && own.nearness == atomicLoad(&candidates.nearest) {
    atomicMax(&candidates.lowest, ~own.seat);
  }
}

@compute @workgroup_size(1)
fn pickNothing() {
  picked = Picked();
}
