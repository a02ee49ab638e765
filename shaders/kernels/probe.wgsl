// Does the vertex pass for the primitives that a spatial index has found, and marks those that their codes keep.
// #include "../common/spatial/leaves.wgsl"
// #include "../common/primitives/corners.wgsl"

// Which stages to store.
override CODES = false;
override CLIP = false;

// Primitives that share a vertex store the same bits in the same places, which without atomics would be a data race.
@group(1) @binding(4) var<storage, read_write> codes: array<atomic<u32>>;
@group(1) @binding(5) var<storage, read_write> clip: array<atomic<u32>>;

@compute @workgroup_size(THREADS)
fn probePrimitives(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let primitiveInBatch = probedPrimitive(b, id.x);
  if primitiveInBatch == NO_PRIMITIVE {
    return;
  }
  let primitive = primitiveAt(b, kernelTopology(), primitiveInBatch);
  let constants = threadConstants(b.firstMatrix + primitive.instance);
  // These are the boundaries that every corner so far is outside.
  var allOutside = ALL_BITS;
  for (var k = 0u; k < CORNERS; k++) {
    let v = projectCorner(b, constants, primitive, k);
    let code = clipCode(constants.lens, v.point, v.planeBits);
    let place = primitive.places[k];
    if CODES { atomicStore(&codes[place], code); }
    for (var i = 0u; CLIP && i < 4u; i++) {
      atomicStore(&clip[4u * place + i], bitcast<u32>(v.point.xyzw[i]));
    }
    allOutside &= code;
  }
  if primitive.exists && allOutside == 0u { mark(b, primitiveInBatch); }
}
