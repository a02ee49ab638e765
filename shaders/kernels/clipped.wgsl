// Writes the pieces of `clipped`. cut.wgsl has left the corners that it made. This adds the vertices, and maps every
// corner to the window: so one that two primitives share has the same bits in both, however a compiler treats two
// kernels.
// #include "../common/primitives/batch.wgsl"
// #include "../common/compaction/masks.wgsl"
// #include "../common/clipping/pieces.wgsl"
// #include "../stages/divide.wgsl"
// #include "../stages/viewport.wgsl"

// Whether there can be crossings. Points have none.
override PIECES = false;

@group(1) @binding(4) var<storage> clip: array<vec4f>;
@group(1) @binding(7) var<storage, read_write> pieceWindow: array<vec4f>;
@group(1) @binding(9) var<storage, read_write> pieceSource: array<u32>;

fn writeCorner(lens: Lens, at: u32, position: vec4f) {
  pieceClip[at] = position;
  pieceWindow[at] = viewport(lens, divide(position));
}

// Makes corner `k` of a piece the vertex that is at `place` in `clip`.
fn writeVertex(lens: Lens, piece: u32, k: u32, place: u32) {
  let at = CORNERS * piece + k;
  writeCorner(lens, at, clip[place]);
  pieceWeights[at] = vec4f(vertexWeights(k), 0.0);
}

// Writes those primitives of a word, among `bits`, that are wholly inside. Each is one piece.
fn writeUncut(b: Batch, lens: Lens, word: MaskWord, firstInBatch: u32, bits: u32) {
  var piece = outputPlace(word, lowestBit(bits), PIECES) - b.firstOutput;
  for (var left = word.visible & bits; left != 0u; left = dropLowest(left)) {
    let bit = lowestBit(left);
    let primitive = primitiveAt(b, kernelTopology(), firstInBatch + bit);
    if PIECES && hasBit(word.crossing, bit) {
      piece += crossingPieces(word, bit);
      continue;
    }
    if piece < b.outputCount {
      pieceSource[piece] = primitive.number;
      writeVertex(lens, piece, 0u, primitive.places.x);
      if CORNERS > 1u { writeVertex(lens, piece, 1u, primitive.places.y); }
      if CORNERS > 2u { writeVertex(lens, piece, 2u, primitive.places.z); }
    }
    piece++;
  }
}

// Completes the pieces that cut.wgsl made of one crossing.
fn finishCut(b: Batch, lens: Lens, word: MaskWord, primitiveInBatch: u32) {
  let primitive = primitiveAt(b, kernelTopology(), primitiveInBatch);
  let firstPiece = outputPlace(word, primitiveInBatch, IN_PIECES) - b.firstOutput;
  let cornerCount = CORNERS * crossingPieces(word, primitiveInBatch);
  for (var i = 0u; i < cornerCount; i++) {
    let piece = firstPiece + i / CORNERS;
    if piece >= b.outputCount { continue; }
    let at = CORNERS * piece + i % CORNERS;
    var position = pieceClip[at];
    if isPlaceholder(position) { position = clip[primitive.places[placeholderCorner(position)]]; }
    writeCorner(lens, at, position);
    pieceSource[piece] = primitive.number;
  }
}

@compute @workgroup_size(THREADS)
fn writePieces(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let lens = view.lens;
  let share = threadShare(id.x, b.span, b.count, b.firstSummary);
  for (var wordsLeft = share.words; wordsLeft != 0u; wordsLeft = dropLowest(wordsLeft)) {
    let at = share.firstWord + lowestBit(wordsLeft);
    let word = masks[at];
    writeUncut(b, lens, word, MASK_BITS * at, share.bits);
    if PIECES {
      for (var left = word.crossing & share.bits; left != 0u; left = dropLowest(left)) {
        finishCut(b, lens, word, MASK_BITS * at + lowestBit(left));
      }
    }
  }
}
