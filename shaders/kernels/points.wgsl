// Culls points that have no indices, with no codes stored and read back.
// #include "../common/compaction/filter.wgsl"

const FILLS_MASKS = true;

fn predicateOf() -> u32 {
  return LIKELY;
}

fn quickTest(predicate: u32, clip: vec4f) -> u32 {
  return predicate;
}

fn accepts(b: Batch, primitiveInBatch: u32, clip: vec4f) -> bool {
  return true;
}
