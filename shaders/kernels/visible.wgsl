// Writes the survivors' numbers, in order, and their vertices for an index buffer.
// #include "../common/primitives/batch.wgsl"
// #include "../common/compaction/masks.wgsl"

// Whether to write the index buffer.
override WITH_INDICES = false;

@group(1) @binding(4) var<storage, read_write> numbers: array<u32>;
@group(1) @binding(5) var<storage, read_write> corners: array<u32>;

fn writeIndices(place: u32, vertices: vec3u) {
  let first = CORNERS * place;
  corners[first] = vertices.x;
  if CORNERS > 1u { corners[first + 1u] = vertices.y; }
  if CORNERS > 2u { corners[first + 2u] = vertices.z; }
}

@compute @workgroup_size(THREADS)
fn writeVisible(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let share = threadShare(id.x, b.span, b.count, b.firstSummary);
  for (var wordsLeft = share.words; wordsLeft != 0u; wordsLeft = dropLowest(wordsLeft)) {
    let at = share.firstWord + lowestBit(wordsLeft);
    let word = masks[at];
    var place = outputPlace(word, lowestBit(share.bits), IN_PRIMITIVES) - b.firstOutput;
    for (var left = word.visible & share.bits; left != 0u; left = dropLowest(left)) {
      let primitive = primitiveAt(b, kernelTopology(), MASK_BITS * at + lowestBit(left));
      if place < b.outputCount {
        numbers[place] = primitive.number;
        if WITH_INDICES { writeIndices(place, primitive.vertices); }
      }
      place++;
    }
  }
}
