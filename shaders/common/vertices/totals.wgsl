// What the per-vertex kernels leave beside their outputs.

struct Totals {
  // How many vertices the last frame had. The CPU cannot know: it does not see whether a submit follows an update.
  vertices: u32,
  // The six keys of bounds.wgsl's Extremes. Between frames they are all 0, which is the least key.
  extremes: array<atomic<u32>, 6>,
}

@group(1) @binding(8) var<storage, read_write> totals: Totals;
