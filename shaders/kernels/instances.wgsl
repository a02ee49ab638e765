// Culls whole instances by their mesh's box, and writes the survivors. A batch's primitives are instances here.
// #include "../common/primitives/batch.wgsl"
// #include "../common/compaction/masks.wgsl"
// #include "../common/compaction/ballot.wgsl"
// #include "../common/instances/mesh-box.wgsl"

@group(1) @binding(5) var<storage, read_write> numbers: array<u32>;
@group(1) @binding(6) var<storage, read_write> matrices: array<vec4f>;

// The faces are boundaries 0 to 5, so the four from 2 on end with the two of z.
fn viewVolume() -> Volume {
  return Volume(fourBoundaries(0u), fourBoundaries(2u));
}

fn survives(box: MeshBox, volume: Volume, instance: u32) -> bool {
  let placement = boxPlacement(Split(box.middleHigh, box.middleLow), instance);
  let isInView = !isOutside(placeBox(placement, vec3f(), box.half.xyz), volume);
  return placement.isFinite & (box.hasBox == 1u) & isInView;
}

// For software adapters: each thread does a whole word.
@compute @workgroup_size(THREADS)
fn cullInstanceWords(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let box = meshBox;
  let volume = viewVolume();
  let first = MASK_BITS * id.x;
  var bits = 0u;
  for (var k = 0u; k < MASK_BITS; k++) {
    if first + k >= b.count { break; }
    bits |= u32(survives(box, volume, b.firstMatrix + first + k)) << k;
  }
  if first < b.count { masks[id.x] = plainWord(bits); }
}

// For real GPUs: each thread does one instance.
@compute @workgroup_size(THREADS)
fn cullEachInstance(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
  let isInBatch = id.x < batch.count;
  let isKept = isInBatch && survives(meshBox, viewVolume(), batch.firstMatrix + id.x);
  let bits = ballotOne(lane, isKept);
  if isInBatch && leadsWord(lane) { masks[id.x / MASK_BITS] = plainWord(bits); }
}

fn copyMatrix(place: u32, instance: u32) {
  matrices[4u * place] = matrixColumn(instance, 0u);
  matrices[4u * place + 1u] = matrixColumn(instance, 1u);
  matrices[4u * place + 2u] = matrixColumn(instance, 2u);
  matrices[4u * place + 3u] = matrixColumn(instance, 3u);
}

@compute @workgroup_size(THREADS)
fn writeInstances(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let share = threadShare(id.x, b.span, b.count, b.firstSummary);
  for (var wordsLeft = share.words; wordsLeft != 0u; wordsLeft = dropLowest(wordsLeft)) {
    let at = share.firstWord + lowestBit(wordsLeft);
    let word = masks[at];
    var place = outputPlace(word, lowestBit(share.bits), IN_PRIMITIVES) - b.firstOutput;
    for (var left = word.visible & share.bits; left != 0u; left = dropLowest(left)) {
      let instance = MASK_BITS * at + lowestBit(left);
      if place < b.outputCount {
        numbers[place] = b.firstInstance + instance;
        copyMatrix(place, b.firstMatrix + instance);
      }
      place++;
    }
  }
}
