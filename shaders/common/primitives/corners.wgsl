// A primitive's vertices straight from the positions, for the kernels that have no vertex pass before them.
// #include "batch.wgsl"
// #include "../vertices/project.wgsl"

// A vec4f is read through `words` here, which leaves a binding free.
fn storedCorner(b: Batch, primitive: Primitive, k: u32) -> Stored {
  let unit = min(UNIT, 4u);
  return storedAt(0u, Format(KIND, BYTES, COMPONENTS, unit), addressesOf(b, ownTopology(), primitive, unit)[k]);
}

fn cornerOf(b: Batch, constants: ThreadConstants, primitive: Primitive, k: u32) -> Vertex {
  return vertexOf(constants, storedCorner(b, primitive, k));
}

// A point with all its digits, in MC.
fn widePointOf(b: Batch, primitive: Primitive) -> Wide {
  return widePositionOf(ownFormat(), storedCorner(b, primitive, 0u), b.firstMatrix + primitive.instance);
}
