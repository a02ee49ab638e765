// Culls points that have no indices, with no codes stored and read back.
// #include "../common/sift.wgsl"

const FILLS_MASKS = true;

fn sightOf() -> u32 {
  return LIKELY;
}

fn glance(sight: u32, clip: vec4f) -> u32 {
  return sight;
}

fn accepts(b: Batch, seat: u32, clip: vec4f) -> bool {
  return true;
}
