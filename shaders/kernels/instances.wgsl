// Culls whole instances by their mesh's box, and writes the survivors. A batch's primitives are instances here.
// #include "../common/primitives/batch.wgsl"
// #include "../common/compaction/masks.wgsl"
// #include "../common/compaction/ballot.wgsl"
// #include "../common/spatial/box.wgsl"

override WIDE = false; // Whether the positions are, so that the view is measured from its centre.

struct Shape {
  middleHigh: vec4f,
  middleLow: vec4f,
  half: vec4f, // Its w is 0 where there is no box.
}

@group(1) @binding(4) var<uniform> shape: Shape;
@group(1) @binding(5) var<storage, read_write> numbers: array<u32>;
@group(1) @binding(6) var<storage, read_write> matrices: array<vec4f>;

fn ownVolume() -> Volume {
  return Volume(boundariesFrom(0u), boundariesFrom(2u));
}

fn survives(s: Shape, volume: Volume, instance: u32) -> bool {
  let frame = frameOf(Format(FLOAT, select(4u, 8u, WIDE), 3u, 4u), Split(s.middleHigh, s.middleLow), instance);
  return frame.finite & (s.half.w != 0.0) & !isOutside(solidOf(frame, vec3f(), s.half.xyz), volume);
}

@compute @workgroup_size(THREADS)
fn cullInstanceWords(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let s = shape;
  let volume = ownVolume();
  var bits = 0u;
  for (var k = 0u; k < 32u; k++) {
    if 32u * id.x + k >= b.count { break; }
    bits |= u32(survives(s, volume, b.firstMatrix + 32u * id.x + k)) << k;
  }
  if 32u * id.x < b.count { masks[id.x] = Word(bits, 0u, 0u, 0u); }
}

@compute @workgroup_size(THREADS)
fn cullEachInstance(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
  let kept = id.x < batch.count && survives(shape, ownVolume(), batch.firstMatrix + id.x);
  let bits = ballot(lane, vec2u(u32(kept), 0u));
  if id.x < batch.count && lane % 32u == 0u { masks[id.x / 32u] = Word(bits.x, 0u, 0u, 0u); }
}

@compute @workgroup_size(THREADS)
fn writeInstances(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let share = shareOf(id.x, b.span, b.count, b.firstSummary);
  for (var words = share.words; words != 0u; words &= words - 1u) {
    let at = share.firstWord + lowestBit(words);
    let word = masks[at];
    var place = outputOf(word, lowestBit(share.bits), false) - b.firstOutput;
    for (var left = word.visible & share.bits; left != 0u; left &= left - 1u) {
      let primitiveInBatch = 32u * at + lowestBit(left);
      if place < b.outputCount {
        numbers[place] = b.firstInstance + primitiveInBatch;
        matrices[4u * place] = column(b.firstMatrix + primitiveInBatch, 0u);
        matrices[4u * place + 1u] = column(b.firstMatrix + primitiveInBatch, 1u);
        matrices[4u * place + 2u] = column(b.firstMatrix + primitiveInBatch, 2u);
        matrices[4u * place + 3u] = column(b.firstMatrix + primitiveInBatch, 3u);
      }
      place++;
    }
  }
}
