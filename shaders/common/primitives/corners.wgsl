// Reads a primitive's vertices straight from the positions, for the kernels that have no vertex pass before them.
// #include "batch.wgsl"
// #include "../vertices/project.wgsl"

// Even an aligned vec4f is read through `words` here, which leaves the binding of `quads` free.
fn storedCorner(b: Batch, primitive: Primitive, corner: u32) -> Stored {
  let unit = min(UNIT, 4u);
  let addresses = cornerAddresses(b, kernelTopology(), primitive, unit);
  return storedVertex(Format(KIND, BYTES, COMPONENTS, unit), addresses[corner]);
}

fn projectCorner(b: Batch, constants: ThreadConstants, primitive: Primitive, corner: u32) -> ClipVertex {
  return projectVertex(constants, storedCorner(b, primitive, corner));
}

// The position of a point primitive in MC, with all its digits.
fn widePoint(b: Batch, primitive: Primitive) -> Wide {
  return widePosition(kernelFormat(), storedCorner(b, primitive, 0u), b.firstMatrix + primitive.instance);
}
