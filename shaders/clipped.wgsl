// Writes the pieces. Primitives that are wholly inside are copied, and only the list of crossings meets the clipper.
// Both read the clip coordinates that the vertex pass stored, so their shared corners agree bit for bit.
// #include "survivors.wgsl"
// #include "clipper.wgsl"
// #include "divide.wgsl"
// #include "viewport.wgsl"

@group(1) @binding(4) var<storage> clip: array<vec4f>;
@group(1) @binding(5) var<storage> distances: array<Distances>;
@group(1) @binding(6) var<storage, read_write> pieceClip: array<vec4f>;
@group(1) @binding(7) var<storage, read_write> pieceWindow: array<vec4f>;
@group(1) @binding(8) var<storage, read_write> pieceWeights: array<vec4f>;
@group(1) @binding(9) var<storage, read_write> pieceSource: array<u32>;

fn writeCorner(stages: Stages, at: u32, position: vec4f, weights: vec3f) {
  pieceClip[at] = position;
  pieceWindow[at] = viewport(stages, divide(position));
  pieceWeights[at] = vec4f(weights, 0.0);
}

fn ownWeights(corner: u32) -> vec3f {
  return vec3f(vec3u(corner) == vec3u(0u, 1u, 2u));
}

// The corners of the uncut primitives, and the source of every piece.
@compute @workgroup_size(THREADS)
fn writeUncut(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let stages = view.stages;
  let own = survivorsOf(b, id.x);
  var place = own.place;
  let mine = own.firstBit * (0xffffffffu >> (32u - SPAN));
  for (var left = own.word.visible & mine; left != 0u; left &= left - 1u) {
    let bit = firstTrailingBit(left);
    let primitive = primitiveAt(b, (own.firstSlot & ~31u) + bit);
    var pieces = 1u;
    let crosses = ((own.word.crossing >> bit) & 1u) == 1u;
    if crosses {
      pieces = crossings.list[own.word.firstCrossing + countOneBits(own.word.crossing & bitsBelow(bit))].pieces;
    } else if place < b.outputCount {
      writeCorner(stages, CORNERS * place, clip[primitive.places.x], ownWeights(0u));
      if CORNERS > 1u { writeCorner(stages, CORNERS * place + 1u, clip[primitive.places.y], ownWeights(1u)); }
      if CORNERS > 2u { writeCorner(stages, CORNERS * place + 2u, clip[primitive.places.z], ownWeights(2u)); }
    }
    for (; pieces > 0u; pieces--) {
      if place < b.outputCount { pieceSource[place] = primitive.number; }
      place++;
    }
  }
}

// Runs twice: before the scan with no output bound, to count each crossing's pieces, and after it to write them.
// Two kernels might round differently and disagree about a count; one kernel cannot.
@compute @workgroup_size(THREADS)
fn cut(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let b = batch;
  let stages = view.stages;
  let count = atomicLoad(&crossings.count);
  for (var i = id.x; i < count; i += groups.x * THREADS) {
    let slot = crossings.list[i].slot;
    let firstCodes = crossings.list[i].firstCodes;
    let codes = vec3u(firstCodes & 0xffffu, firstCodes >> 16u, crossings.list[i].lastCode);
    let places = primitiveAt(b, slot).places;
    for (var k = 0u; k < CORNERS; k++) {
      var corner = Corner(clip[places[k]], ownWeights(k), codes[k], Distances());
      if PLANES { corner.distances = distances[places[k]]; }
      polygons[k] = corner;
    }
    let polygon = clipPolygon(stages);
    let pieces = max(polygon.count + 1u, CORNERS) - CORNERS;
    if b.outputCount == 0u {
      crossings.list[i].pieces = pieces;
      continue;
    }

    // A fan about the first corner. For a line, that is the one piece.
    let first = outputOf(masks.words[slot / 32u], slot) - b.firstOutput;
    for (var piece = 0u; piece < pieces; piece++) {
      for (var k = 0u; k < CORNERS && first + piece < b.outputCount; k++) {
        let corner = polygons[polygon.first + select(piece + k, 0u, k == 0u)];
        writeCorner(stages, CORNERS * (first + piece) + k, corner.clip, corner.weights);
      }
    }
  }
}
