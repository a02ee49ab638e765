// One view, as every kernel receives it.
// #include "../../stages/lens.wgsl"

const THREADS = 128u; // The most that compatibility mode allows.

// The neighbouring threads that take turns along one stretch of vertices. src/gpu/plan/tuning.ts says why it varies.
override LANES = THREADS;

// The six faces of the volume are boundaries 0 to 5: low x, high x, low y and so on. The clip planes follow.
const FACES = 6u;
const BOUNDARIES = 14u;

// The rows of `wide`: the composite's, those of the matrix that measures from the centre, and then the boundaries.
// The last five are for the cursor. Over the fourth, clip w, the first three give a point's x and y from the cursor, and
// its nearness. The fifth is w times a number that is not round: a quotient that was would lie just where the least
// error tips its last bit.
const COMPOSITE_ROWS = 0u;
const CENTRE_ROWS = 4u;
const BOUNDARY_ROWS = 7u;
const CURSOR_ROWS = BOUNDARY_ROWS + BOUNDARIES;
const ODD_SCALE = 0.7853981633974483;

// The queries that look at only part of the view, as places in `focus`.
const IN_REGION = 0u;
const AT_CURSOR = 1u;
const NEAR_CURSOR = 2u;
const TOUCHING = 3u;

// src/viewing/grid.ts describes this, and occluder.ts the next.
struct Grid {
  box: vec4f,
  density: vec2f,
  size: u32,
  firstCorner: u32,
  isBox: u32,
}

struct Occluder {
  width: u32, // 0 without one.
  height: u32,
  samples: u32,
  flipY: u32,
  isDistance: u32,
  pixelRatio: f32,
  away: f32,
  gain: f32,
  bias: f32,
  lean: f32,
  grain: f32,
}

// In order of rarity: the CPU uploads only as far as a job reads. For input that is wider than f32, the composite
// and the boundaries take points that are measured from the centre. Otherwise the centre is the origin.
struct View {
  lens: Lens,
  pending: u32, // 1 until the commands that read this have run; see view-ring.ts.
  reach: i32,   // The power of two beyond which a primitive is too large for the wide arithmetic.
  normalMatrix: mat3x4f,
  centreHigh: vec4f,
  centreLow: vec4f,
  boundaries: array<vec4f, 14>, // As planes. An unused one is 0, which keeps everything.
  wide: array<vec4u, 52>,       // Rows of four f64s each, for points that are measured from the origin.
  cursor: vec4f, // x, y, the radius for `picked`, and that for `nearest`. Below 0, there is nothing to find.
  focus: array<vec4f, 4>, // The extent of NPC that each query looks at.
  grid: Grid,
  occluder: Occluder,
}

@group(0) @binding(0) var<uniform> view: View;

fn clipPlanes(first: u32) -> mat4x4f {
  let at = FACES + first;
  return mat4x4f(view.boundaries[at], view.boundaries[at + 1u], view.boundaries[at + 2u], view.boundaries[at + 3u]);
}
