// Clips the primitives that cross a boundary. One pipeline serves every topology.
// #include "../common/clipping/crossing.wgsl"
// #include "../common/clipping/pieces.wgsl"

// Writes corner `i` of the pool, for a primitive whose vertices have these clip codes.
fn writePoolCorner(at: u32, i: u32, clipCodes: vec3u) {
  let isVertex = i < 3u;
  // A vertex that is inside may be shared with an uncut primitive, so clipped.wgsl fills it in.
  let isShared = isVertex && clipCodes[min(i, 2u)] == 0u;
  pieceClip[at] = select(confinedCorner(i), vertexPlaceholder(i), isShared);
  pieceWeights[at] = vec4f(select(pool[i].weights, vertexWeights(i), isVertex), 0.0);
}

// Runs twice: before the scan to count each crossing's pieces, and after it to write them. Two kernels might round
// differently and disagree about a count; one kernel cannot.
@compute @workgroup_size(THREADS)
fn cut(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  if id.x >= crossings.count {
    return;
  }
  let crossing = crossings.list[id.x];
  let clipCodes = cornerCodes(crossing);
  let polygon = clipCrossing(b, crossing);
  let pieces = countPieces(polygon, b.corners);
  if b.isSecondPass == 0u {
    crossings.list[id.x].pieces = pieces;
    return;
  }

  // The pieces are a fan about the first corner. Their places may wrap round, so the loop ends on equality.
  let word = masks[crossing.primitiveInBatch / MASK_BITS];
  let firstPiece = outputPlace(word, crossing.primitiveInBatch, IN_PIECES) - b.firstOutput;
  var second = pool[polygon.first].next;
  for (var piece = firstPiece; piece != firstPiece + pieces; piece++) {
    let triangle = vec3u(polygon.first, second, pool[second].next);
    for (var k = 0u; k < b.corners && piece < b.outputCount; k++) {
      writePoolCorner(b.corners * piece + k, triangle[k], clipCodes);
    }
    second = triangle.z;
  }
}
