// Does the vertex pass for the primitives that a spatial index has found, and marks those that their codes keep.
// #include "../common/leaves.wgsl"
// #include "../common/corners.wgsl"

// What to store. Neighbours store the same bits in the same places.
override CODES = false;
override CLIP = false;

@group(1) @binding(4) var<storage, read_write> codes: array<u32>;
@group(1) @binding(5) var<storage, read_write> clip: array<vec4f>;

@compute @workgroup_size(THREADS)
fn probePrimitives(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let primitiveInBatch = probedPrimitive(b, id.x);
  let primitive = primitiveAt(b, ownTopology(), primitiveInBatch);
  if primitiveInBatch == NO_PRIMITIVE || !primitive.exists {
    return;
  }
  let constants = threadConstantsOf(b.firstMatrix + primitive.instance);
  var agreed = 0xffffffffu;
  for (var k = 0u; k < CORNERS; k++) {
    let v = cornerOf(b, constants, primitive, k);
    let code = clipCode(constants.lens, v.point, v.ofPlanes);
    if CODES { codes[primitive.places[k]] = code; }
    if CLIP { clip[primitive.places[k]] = v.point.xyzw; }
    agreed &= code;
  }
  if agreed == 0u { mark(b, primitiveInBatch); }
}
