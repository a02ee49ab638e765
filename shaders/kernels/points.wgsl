// Culls points that have no indices, with no codes stored and read back. It is the filter that asks nothing more of a
// vertex than that it is inside.
// #include "../common/compaction/filter.wgsl"

const FILLS_MASKS = true;

// There is nothing to load, so the predicate is just the answer.
alias Predicate = u32;

fn loadPredicate() -> Predicate {
  return LIKELY;
}

fn quickTest(answer: Predicate, clip: vec4f) -> u32 {
  return answer;
}

fn accepts(primitiveInBatch: u32, clip: vec4f, p: vec4f) -> bool {
  return true;
}
