// The part of filter.wgsl's questions that the searches for a vertex at the cursor share. Their predicate is an extent
// of NPC round the cursor. Their `accepts` lists a candidate, and so they keep no masks.
// #include "../compaction/filter.wgsl"
// #include "candidates.wgsl"

const FILLS_MASKS = false;

alias Predicate = vec4f;

fn quickTest(focus: Predicate, clip: vec4f) -> u32 {
  return select(REJECTED, LIKELY | UNSURE, focusCode(focus, clip) == 0u);
}
