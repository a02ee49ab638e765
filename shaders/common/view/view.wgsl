// One view, as every kernel receives it. src/gpu/device/packed-view.ts writes it.
// #include "../../stages/lens.wgsl"

// The threads of a workgroup. This is the most that compatibility mode allows.
const THREADS = 128u;

// The neighbouring threads that take turns along one stretch of vertices. src/gpu/plan/tuning.ts says why it varies.
override LANES = THREADS;

// The six faces of the volume are boundaries 0 to 5: low x, high x, low y and so on. The clip planes follow.
const FACES = 6u;
const BOUNDARIES = 14u;

// Added to the number of a first row, plane or component, this gives that one and the next three.
const RAMP = vec4u(0u, 1u, 2u, 3u);

// Where each group of rows starts in `View.wide`.
const COMPOSITE_ROWS = 0u;
// These three rows measure a point from the centre.
const CENTRE_ROWS = 4u;
const BOUNDARY_ROWS = 7u;
// The fourth of these rows is clip w. Divided by it, the first three give a point's x and y from the cursor, in DC, and
// its nearness.
const CURSOR_ROWS = BOUNDARY_ROWS + BOUNDARIES;
// This row is clip w times ODD_SCALE, which is not a round number. `quotient` cuts its result off after 24 bits, and
// a round result would lie just where the least error tips its last bit.
const ODD_W_ROW = CURSOR_ROWS + 4u;
const ODD_SCALE = 0.7853981633974483;

// What a kernel or a spatial index is asked to find. src/gpu/plan/step.ts has the same numbers.
const IN_VIEW = 0u;
const IN_REGION = 1u;
const AT_CURSOR = 2u;
const NEAR_CURSOR = 3u;
const TOUCHING = 4u;

struct Cursor {
  position: vec2f, // It is in DC, and so is the radius.
  radius: f32,
  isPresent: u32,
  canPick: u32, // Whether `picked` can find anything. Beyond the sides of the volume there is no triangle to meet.
}

// The grid over the view's region, which src/viewing/grid.ts describes.
struct Grid {
  box: vec4f, // The region's least x and y in DC, and then its greatest.
  density: vec2f, // The cells in a unit of x and of y.
  size: u32, // The cells each way.
  firstCorner: u32, // Where the corners start in `region`.
  isBox: u32, // Whether the region is just its box.
}

// The view's depth image, which src/viewing/occluder.ts describes. Without one, only `isPresent` is written.
struct Occluder {
  isPresent: u32,
  width: u32,
  height: u32,
  samples: u32,
  flipY: u32,
  isDistance: u32,
  pixelRatio: f32,
  depthSign: f32,
  gain: f32,
  bias: f32,
  slopeScale: f32,
  quantisation: f32,
  eyeWRow: vec4f, // It takes a point that is measured from the centre.
}

// What `instanceSize` and `instanceOccluder` ask. It is written only for the frames that have either.
struct InstanceTests {
  leastSize: f32,
  mostSize: f32,
  admitsInfinity: u32,
  isDistance: u32, // This and the rest describe the pyramid's image, as in `Occluder`.
  imageSize: vec2u, // It is 0 where there is no pyramid.
  pixelRatio: f32,
  depthSign: f32,
  gain: f32,
  quantisation: f32,
  hidingExtent: vec4f, // The least x and y in texels, and then the greatest; see src/viewing/instance-tests.ts.
  // These two take points that are measured from the centre only if the instances are f64, whatever the positions are.
  composite: mat4x4f,
  eyeWRow: vec4f,
}

// The fields that fewest jobs read come last, since the CPU uploads only as far as a job reads.
//
// For input that is wider than f32, the composite and the boundaries take points that are measured from the centre.
// Otherwise the centre is the origin.
struct View {
  lens: Lens,
  pending: u32, // It is 1 until the commands that read this view have run; see view-ring.ts.
  reach: i32, // The power of two beyond which a primitive is too large for the wide arithmetic.
  normalMatrix: mat3x4f,
  centreHigh: vec4f,
  centreLow: vec4f,
  boundaries: array<vec4f, 14>, // Each is a plane. An unused one is 0, which keeps everything.
  wide: array<vec4u, 52>, // Rows of four f64s each, for points that are measured from the origin.
  cursor: Cursor,
  focus: array<vec4f, 4>, // Read it through `focusExtent`.
  grid: Grid,
  occluder: Occluder,
  instanceTests: InstanceTests,
}

@group(0) @binding(0) var<uniform> view: View;

// The extent of NPC that a query looks at: the least x and y, and then the greatest. IN_VIEW has none.
fn focusExtent(query: u32) -> vec4f {
  return view.focus[query - IN_REGION];
}

// Four consecutive boundaries, as the columns of a matrix.
fn boundaryPlanes(at: u32) -> mat4x4f {
  return mat4x4f(view.boundaries[at], view.boundaries[at + 1u], view.boundaries[at + 2u], view.boundaries[at + 3u]);
}
