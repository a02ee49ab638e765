// Clips a primitive that `classify` has listed.
// #include "../compaction/masks.wgsl"
// #include "clipper.wgsl"

override CULLING = false;

fn cornerCodes(crossing: Crossing) -> vec3u {
  return vec3u(crossing.firstCodes & 0xffffu, crossing.firstCodes >> 16u, crossing.lastCode & 0xffffu);
}

fn clipCrossing(b: Batch, crossing: Crossing) -> Polygon {
  var polygon = clipPolygon(subjectAt(b, crossing.primitiveInBatch), cornerCodes(crossing));
  // The corners of a vast triangle cannot say which way it faces, but the part that is seen can.
  if CULLING {
    if crossing.lastCode > 0xffffu && isDropped(givenTopology(b), turnOf(polygon)) { polygon.members = 0u; }
  }
  return polygon;
}

// Those of a fan about its first corner. For a line, that is the one piece.
fn piecesIn(polygon: Polygon, corners: u32) -> u32 {
  return max(countOneBits(polygon.members) + 1u, corners) - corners;
}
