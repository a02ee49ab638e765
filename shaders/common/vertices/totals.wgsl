// What the per-vertex kernels leave beside their outputs.

struct Totals {
  // How many vertices the last frame had. The CPU cannot know: it does not see whether a submit follows an update.
  vertices: u32,
  // Keys of the greatest x, y and depth, then of the same negated. All 0, the least key, between frames.
  extremes: array<atomic<u32>, 6>,
}

@group(1) @binding(8) var<storage, read_write> totals: Totals;
