// Does the vertex pass for the primitives that a spatial index has found, and marks those that their codes keep.
// #include "../common/spatial/leaves.wgsl"
// #include "../common/primitives/corners.wgsl"

// What to store. Neighbours store the same bits in the same places, which without atomics would be a data race.
override CODES = false;
override CLIP = false;

@group(1) @binding(4) var<storage, read_write> codes: array<atomic<u32>>;
@group(1) @binding(5) var<storage, read_write> clip: array<atomic<u32>>;

@compute @workgroup_size(THREADS)
fn probePrimitives(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let primitiveInBatch = probedPrimitive(b, id.x);
  if primitiveInBatch == NO_PRIMITIVE {
    return;
  }
  let primitive = primitiveAt(b, ownTopology(), primitiveInBatch);
  let constants = threadConstantsOf(b.firstMatrix + primitive.instance);
  var agreed = 0xffffffffu;
  for (var k = 0u; k < CORNERS; k++) {
    let v = cornerOf(b, constants, primitive, k);
    let code = clipCode(constants.lens, v.point, v.ofPlanes);
    if CODES { atomicStore(&codes[primitive.places[k]], code); }
    for (var i = 0u; CLIP && i < 4u; i++) {
      atomicStore(&clip[4u * primitive.places[k] + i], bitcast<u32>(v.point.xyzw[i]));
    }
    agreed &= code;
  }
  if primitive.exists && agreed == 0u { mark(b, primitiveInBatch); }
}
