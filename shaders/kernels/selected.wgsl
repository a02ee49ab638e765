// Selects the vertices that are in the region, and not behind the occluder.
// #include "../common/compaction/filter.wgsl"
// #include "../common/picking/occluder.wgsl"
// #include "../common/picking/region.wgsl"

const FILLS_MASKS = true;

// What the quick loop reads of the view, fetched once.
struct Predicate {
  lens: Lens,
  grid: Grid,
  occluded: u32,
}

fn predicateOf() -> Predicate {
  return Predicate(view.lens, view.grid, select(0u, UNSURE, view.occluder.width > 0u));
}

fn quickTest(predicate: Predicate, clip: vec4f) -> u32 {
  let word = lookUp(predicate.grid, viewport(predicate.lens, divide(clip)).xy);
  return select(0u, LIKELY | predicate.occluded | select(0u, UNSURE, (word & CROSSED) != 0u), (word & (ODD | CROSSED)) != 0u);
}

fn accepts(b: Batch, primitiveInBatch: u32, clip: vec4f) -> bool {
  let window = viewport(view.lens, divide(clip));
  let inRegion = isInRegion(window.xy);
  return inRegion & !isHidden(window, clip.w, inRegion);
}
