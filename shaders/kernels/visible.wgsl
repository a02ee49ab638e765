// Writes the survivors' numbers, in order, and their vertices for an index buffer.
// #include "../common/primitives/batch.wgsl"
// #include "../common/compaction/masks.wgsl"

override WITH_INDICES = false;

@group(1) @binding(4) var<storage, read_write> numbers: array<u32>;
@group(1) @binding(5) var<storage, read_write> corners: array<u32>;

@compute @workgroup_size(THREADS)
fn writeVisible(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let share = shareOf(id.x, b.span, b.count, b.firstSummary);
  for (var words = share.words; words != 0u; words &= words - 1u) {
    let at = share.firstWord + lowestBit(words);
    let word = masks[at];
    // Before the part of the output that is bound, this wraps round.
    var place = outputOf(word, lowestBit(share.bits), false) - b.firstOutput;
    for (var left = word.visible & share.bits; left != 0u; left &= left - 1u) {
      let primitive = primitiveAt(b, ownTopology(), 32u * at + lowestBit(left));
      if place < b.outputCount {
        numbers[place] = primitive.number;
        if WITH_INDICES {
          corners[CORNERS * place] = primitive.vertices.x;
          if CORNERS > 1u { corners[CORNERS * place + 1u] = primitive.vertices.y; }
          if CORNERS > 2u { corners[CORNERS * place + 2u] = primitive.vertices.z; }
        }
      }
      place++;
    }
  }
}
