// Clips a primitive that classify.wgsl has listed as crossing a boundary.
// #include "../compaction/masks.wgsl"
// #include "clipper.wgsl"

// Whether the geometry has a `cullMode`.
override CULLING = false;

fn clipCrossing(b: Batch, crossing: Crossing) -> Polygon {
  var polygon = clipPolygon(storedPrimitive(b, crossing.primitiveInBatch), cornerCodes(crossing));
  // The corners of a vast triangle cannot say which way it faces, but the part that is seen can.
  if CULLING {
    if isFacingUncertain(crossing) && isCulled(batchTopology(b), polygonWinding(polygon)) { polygon.members = 0u; }
  }
  return polygon;
}
