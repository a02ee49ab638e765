// Clips the primitives that cross a boundary. One pipeline serves every topology.
// #include "../common/clipping/crossing.wgsl"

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
  let codes = cornerCodes(crossing);
  let polygon = clipCrossing(b, crossing);
  let pieces = piecesIn(polygon, b.corners);
  if b.outputCount == 0u {
    crossings.list[id.x].pieces = pieces;
    return;
  }

  let first = outputOf(masks[crossing.primitiveInBatch / 32u], crossing.primitiveInBatch, true) - b.firstOutput;
  var second = pool[polygon.first].next;
  for (var piece = first; piece != first + pieces; piece++) {
    let fan = vec3u(polygon.first, second, pool[second].next);
    for (var k = 0u; k < b.corners && piece < b.outputCount; k++) {
      let i = fan[k];
      // A vertex that is inside may be shared with an uncut primitive. A w of 0 has `writePieces` fill it in.
      let isVertex = i < 3u && codes[min(i, 2u)] == 0u;
      pieceClip[b.corners * piece + k] = select(confinedCorner(i), vec4f(f32(i), 0.0, 0.0, 0.0), isVertex);
      pieceWeights[b.corners * piece + k] = vec4f(select(pool[i].weights, ownWeights(i), i < 3u), 0.0);
    }
    second = fan.z;
  }
}
