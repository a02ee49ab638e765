// Clips the primitives that cross a boundary. One pipeline serves every topology.
// #include "../common/masks.wgsl"
// #include "../common/clipper.wgsl"

override CULLING = false;

@group(1) @binding(6) var<storage, read_write> pieceClip: array<vec4f>;
@group(1) @binding(8) var<storage, read_write> pieceWeights: array<vec4f>;

// Runs twice: before the scan with no output bound, to count each crossing's pieces, and after it to write them.
// Two kernels might round differently and disagree about a count; one kernel cannot.
@compute @workgroup_size(THREADS)
fn cut(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  if id.x >= crossings.count {
    return;
  }
  let crossing = crossings.list[id.x];
  let codes = vec3u(crossing.firstCodes & 0xffffu, crossing.firstCodes >> 16u, crossing.lastCode & 0xffffu);
  let polygon = clipPolygon(subjectAt(b, crossing.primitiveInBatch), codes);
  var count = countOneBits(polygon.members);
  // The corners of a vast triangle cannot say which way it faces, but the part that is seen can.
  if CULLING {
    if crossing.lastCode > 0xffffu && isDropped(givenTopology(b), turnOf(polygon)) { count = 0u; }
  }
  let pieces = max(count + 1u, b.corners) - b.corners;
  if b.outputCount == 0u {
    crossings.list[id.x].pieces = pieces;
    return;
  }

  // A fan about the first corner. For a line, that is the one piece.
  let first = outputOf(masks[crossing.primitiveInBatch / 32u], crossing.primitiveInBatch, true) - b.firstOutput;
  var second = pool[polygon.first].next;
  for (var piece = first; piece != first + pieces; piece++) {
    let fan = vec3u(polygon.first, second, pool[second].next);
    for (var k = 0u; k < b.corners && piece < b.outputCount; k++) {
      let i = fan[k];
      // A vertex that is inside may be shared with an uncut primitive. A w of 0 has `writePieces` fill it in.
      let isVertex = i < 3u && codes[min(i, 2u)] == 0u;
      pieceClip[b.corners * piece + k] = select(confined(pool[i].point, pool[i].sides), vec4f(f32(i), 0.0, 0.0, 0.0), isVertex);
      pieceWeights[b.corners * piece + k] = vec4f(select(pool[i].weights, ownWeights(i), i < 3u), 0.0);
    }
    second = fan.z;
  }
}
