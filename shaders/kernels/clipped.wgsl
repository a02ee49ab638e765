// Writes the pieces. `cut` has left the corners that it made. This adds the vertices, and maps every corner to the
// window: so one that two primitives share has the same bits in both, however a compiler treats two kernels.
// #include "../common/survivors.wgsl"
// #include "../stages/divide.wgsl"
// #include "../stages/viewport.wgsl"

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

@compute @workgroup_size(THREADS)
fn writePieces(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let lens = view.lens;
  let own = survivorsOf(b, id.x);
  let mine = own.firstBit * (0xffffffffu >> (32u - SPAN));
  let firstSeat = own.firstSeat & ~31u;
  var place = own.place;
  for (var left = own.word.visible & mine; left != 0u; left &= left - 1u) {
    let bit = firstTrailingBit(left);
    let primitive = primitiveAt(b, ownTopology(), firstSeat + bit);
    if PIECES && ((own.word.crossing >> bit) & 1u) == 1u {
      place += piecesOf(own.word, bit);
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

  for (var left = own.word.crossing & mine; PIECES && left != 0u; left &= left - 1u) {
    let bit = firstTrailingBit(left);
    let primitive = primitiveAt(b, ownTopology(), firstSeat + bit);
    let first = outputOf(own.word, firstSeat + bit) - b.firstOutput;
    for (var i = 0u; i < CORNERS * piecesOf(own.word, bit); i++) {
      let piece = first + i / CORNERS;
      if piece >= b.outputCount { continue; }
      let at = CORNERS * piece + i % CORNERS;
      var position = pieceClip[at];
      if position.w == 0.0 { position = clip[primitive.places[u32(position.x)]]; }
      writeCorner(lens, at, position);
      pieceSource[piece] = primitive.number;
    }
  }
}

fn piecesOf(word: Word, bit: u32) -> u32 {
  return crossings.list[word.firstCrossing + countOneBits(word.crossing & bitsBelow(bit))].pieces;
}
