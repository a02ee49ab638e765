// Writes the pieces. Only the list of crossings meets the clipper, which leaves their corners in HNPC.
// `writePieces` then copies the uncut primitives, and maps every corner to the window. So a corner that two
// primitives share has the same bits in both, however a compiler treats the arithmetic of two kernels.
// #include "../common/survivors.wgsl"
// #include "../common/clipper.wgsl"
// #include "../stages/divide.wgsl"
// #include "../stages/viewport.wgsl"

@group(1) @binding(4) var<storage> clip: array<vec4f>;
@group(1) @binding(5) var<storage> distances: array<Distances>;
@group(1) @binding(6) var<storage, read_write> pieceClip: array<vec4f>;
@group(1) @binding(7) var<storage, read_write> pieceWindow: array<vec4f>;
@group(1) @binding(8) var<storage, read_write> pieceWeights: array<vec4f>;
@group(1) @binding(9) var<storage, read_write> pieceSource: array<u32>;

fn ownWeights(corner: u32) -> vec3f {
  return vec3f(vec3u(corner) == vec3u(0u, 1u, 2u));
}

@compute @workgroup_size(THREADS)
fn writePieces(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let lens = view.lens;
  let own = survivorsOf(b, id.x);
  var place = own.place;
  let mine = own.firstBit * (0xffffffffu >> (32u - SPAN));
  for (var left = own.word.visible & mine; left != 0u; left &= left - 1u) {
    let bit = firstTrailingBit(left);
    let primitive = primitiveAt(b, (own.firstSeat & ~31u) + bit);
    var pieces = 1u;
    let crosses = ((own.word.crossing >> bit) & 1u) == 1u;
    if crosses {
      pieces = crossings.list[own.word.firstCrossing + countOneBits(own.word.crossing & bitsBelow(bit))].pieces;
    }
    for (; pieces > 0u; pieces--) {
      if place < b.outputCount {
        pieceSource[place] = primitive.number;
        for (var k = 0u; k < CORNERS; k++) {
          let at = CORNERS * place + k;
          var position: vec4f;
          if crosses {
            position = pieceClip[at];
          } else {
            position = clip[primitive.places[k]];
            pieceClip[at] = position;
            pieceWeights[at] = vec4f(ownWeights(k), 0.0);
          }
          pieceWindow[at] = viewport(lens, divide(position));
        }
      }
      place++;
    }
  }
}

// Runs twice: before the scan with no output bound, to count each crossing's pieces, and after it to write them.
// Two kernels might round differently and disagree about a count; one kernel cannot.
@compute @workgroup_size(THREADS)
fn cut(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  if id.x >= crossings.count {
    return;
  }
  let crossing = crossings.list[id.x];
  let codes = vec3u(crossing.firstCodes & 0xffffu, crossing.firstCodes >> 16u, crossing.lastCode);
  let places = primitiveAt(b, crossing.seat).places;
  for (var k = 0u; k < CORNERS; k++) {
    var corner = Corner(clip[places[k]], ownWeights(k), codes[k], Distances());
    if PLANES { corner.distances = distances[places[k]]; }
    polygons[k] = corner;
  }
  let polygon = clipPolygon(view.lens);
  let pieces = max(polygon.count + 1u, CORNERS) - CORNERS;
  if b.outputCount == 0u {
    crossings.list[id.x].pieces = pieces;
    return;
  }

  // A fan about the first corner. For a line, that is the one piece.
  let first = outputOf(masks.words[crossing.seat / 32u], crossing.seat) - b.firstOutput;
  for (var piece = 0u; piece < pieces; piece++) {
    for (var k = 0u; k < CORNERS && first + piece < b.outputCount; k++) {
      let corner = polygons[polygon.first + select(piece + k, 0u, k == 0u)];
      pieceClip[CORNERS * (first + piece) + k] = corner.clip;
      pieceWeights[CORNERS * (first + piece) + k] = vec4f(corner.weights, 0.0);
    }
  }
}
