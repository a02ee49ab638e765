// Writes the pieces. `cut` has left the corners that it made. This adds the vertices, and maps every corner to the
// window: so one that two primitives share has the same bits in both, however a compiler treats two kernels.
// #include "../common/primitives/batch.wgsl"
// #include "../common/compaction/masks.wgsl"
// #include "../stages/divide.wgsl"
// #include "../stages/viewport.wgsl"

override PIECES = false; // Whether there are crossings.

@group(1) @binding(4) var<storage> clip: array<vec4f>;
@group(1) @binding(6) var<storage, read_write> pieceClip: array<vec4f>;
@group(1) @binding(7) var<storage, read_write> pieceWindow: array<vec4f>;
@group(1) @binding(8) var<storage, read_write> pieceWeights: array<vec4f>;
@group(1) @binding(9) var<storage, read_write> pieceSource: array<u32>;

fn writeCorner(lens: Lens, at: u32, position: vec4f) {
  pieceClip[at] = position;
  pieceWindow[at] = viewport(lens, divide(position));
}

fn writeVertex(lens: Lens, piece: u32, k: u32, place: u32) {
  writeCorner(lens, CORNERS * piece + k, clip[place]);
  pieceWeights[CORNERS * piece + k] = vec4f(ownWeights(k), 0.0);
}

// Before the part of the output that is bound, a place wraps round.
fn writeUncut(b: Batch, lens: Lens, word: Word, firstInBatch: u32, bits: u32) {
  var place = outputOf(word, lowestBit(bits), PIECES) - b.firstOutput;
  for (var left = word.visible & bits; left != 0u; left &= left - 1u) {
    let bit = lowestBit(left);
    let primitive = primitiveAt(b, ownTopology(), firstInBatch + bit);
    if PIECES && ((word.crossing >> bit) & 1u) == 1u {
      place += piecesOf(word, bit);
      continue;
    }
    if place < b.outputCount {
      pieceSource[place] = primitive.number;
      writeVertex(lens, place, 0u, primitive.places.x);
      if CORNERS > 1u { writeVertex(lens, place, 1u, primitive.places.y); }
      if CORNERS > 2u { writeVertex(lens, place, 2u, primitive.places.z); }
    }
    place++;
  }
}

fn finishCut(b: Batch, lens: Lens, word: Word, primitiveInBatch: u32) {
  let primitive = primitiveAt(b, ownTopology(), primitiveInBatch);
  let first = outputOf(word, primitiveInBatch, true) - b.firstOutput;
  let corners = CORNERS * piecesOf(word, primitiveInBatch);
  for (var i = 0u; i < corners; i++) {
    let piece = first + i / CORNERS;
    if piece >= b.outputCount { continue; }
    let at = CORNERS * piece + i % CORNERS;
    var position = pieceClip[at];
    if position.w == 0.0 { position = clip[primitive.places[u32(position.x)]]; }
    writeCorner(lens, at, position);
    pieceSource[piece] = primitive.number;
  }
}

@compute @workgroup_size(THREADS)
fn writePieces(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let lens = view.lens;
  let share = shareOf(id.x, b.span, b.count, b.firstSummary);
  for (var words = share.words; words != 0u; words &= words - 1u) {
    let at = share.firstWord + lowestBit(words);
    let word = masks[at];
    writeUncut(b, lens, word, 32u * at, share.bits);
    if PIECES {
      for (var left = word.crossing & share.bits; left != 0u; left &= left - 1u) {
        finishCut(b, lens, word, 32u * at + lowestBit(left));
      }
    }
  }
}
