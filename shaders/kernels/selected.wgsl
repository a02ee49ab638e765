// Selects the vertices that are in the region, and not behind the occluder.
// #include "../common/compaction/filter.wgsl"
// #include "../common/picking/occluder.wgsl"
// #include "../common/picking/region.wgsl"

const FILLS_MASKS = true;

// What the quick loop reads of the view.
struct Predicate {
  lens: Lens,
  grid: Grid,
  whenInside: u32, // The answer for a vertex that is surely in the region.
}

fn loadPredicate() -> Predicate {
  // The quick loop does not read the occluder.
  let whenInside = select(LIKELY, LIKELY | UNSURE, view.occluder.isPresent == 1u);
  return Predicate(view.lens, view.grid, whenInside);
}

// A vertex's cell settles whether it is in the region, unless an edge crosses that cell.
fn quickTest(predicate: Predicate, clip: vec4f) -> u32 {
  let window = viewport(predicate.lens, divide(clip));
  let word = cellWord(predicate.grid, window.xy);
  let unlessCrossed = select(REJECTED, predicate.whenInside, (word & ODD) != 0u);
  return select(unlessCrossed, LIKELY | UNSURE, (word & CROSSED) != 0u);
}

fn accepts(primitiveInBatch: u32, clip: vec4f, p: vec4f) -> bool {
  let window = viewport(view.lens, divide(clip));
  let inRegion = isInRegion(window.xy);
  return inRegion & !isHidden(window, pointDistance(clip.w, p), inRegion);
}
