// Takes a stored vertex to HNPC, for the kernels that are compiled for one format. Wide input is measured from the
// view's centre and goes on in f32. Only a vertex for which that is not enough takes the wide arithmetic.
// #include "fetch.wgsl"
// #include "../../stages/clip-code.wgsl"

// The fields of the kernel's Format. The unit may also be 16 here, where each vertex is one aligned vec4f.
override KIND = FLOAT;
override BYTES = 4u;
override COMPONENTS = 4u;
override UNIT = 16u;

// The same memory as `words`, for a unit of 16.
@group(1) @binding(13) var<storage> quads: array<vec4u>;

fn kernelFormat() -> Format {
  return Format(KIND, BYTES, COMPONENTS, UNIT);
}

fn fetch(at: u32) -> Stored {
  if UNIT == 16u {
    return Stored(quads[at], vec4u());
  }
  return storedVertex(kernelFormat(), at);
}

// The rounding of a clip coordinate, as a share of its terms: twelve roundings to nearest, or six either way.
const ROUNDING = 6.0 * 0x1p-23f;
// The error in pixels that f32 may leave in a vertex. src/parity/error-bounds.ts has the same.
const TOLERANCE = 0.004;
// The viewport is taken to be at least 1920 by 1080, which has this many pixels in a unit of NPC.
const LEAST_SCALE = vec2f(960.0, 540.0);

// What says whether f32 is enough for a vertex of wide input.
struct ErrorBound {
  // Its dot product with a position's sizes is the largest clip coordinate at which f32 is not enough.
  wideBelow: vec4f,
  // Its dot product with a position's sizes is the rounding of clip z.
  depthRounding: vec4f,
  // Whether the high face of z can be told from its neighbourhood. A far plane at the end of standard depth cannot.
  highIsSharp: bool,
}

// What a thread works out once for all the vertices of its instance. Software adapters would read a uniform again
// for every vertex, so it holds copies of those too. It is too large for iOS to pass to a function that is inlined
// three times, so such a function takes only the fields that it needs.
struct ThreadConstants {
  lens: Lens, // Its composite includes the instance's matrix.
  instance: u32,
  placement: Placement,
  // The rest is only for wide input.
  centre: Split,
  zero: u32,
  bound: ErrorBound,
}

fn threadConstants(instance: u32) -> ThreadConstants {
  var constants: ThreadConstants;
  constants.lens = view.lens;
  constants.instance = instance;
  let composite = view.lens.composite;
  if isCentred(kernelFormat()) {
    let pixels = max(abs(view.lens.scale.xy), LEAST_SCALE);
    // An error in x or y counts by its own axis's pixels, and one in z or w by the greater.
    let gains = vec3f(pixels, max(pixels.x, pixels.y)) * (ROUNDING / TOLERANCE);
    let rows = transpose(absolute(composite));
    constants.bound.wideBelow = max(max(rows[0] * gains.x, rows[1] * gains.y), max(rows[2], rows[3]) * gains.z);
    constants.bound.depthRounding = 2.0 * ROUNDING * rows[2];
    // It is sharp where depth is reversed, so that it is the near plane, and in a parallel view.
    constants.bound.highIsSharp = view.lens.highZBit < view.lens.lowZBit || all(rows[3].xyz == vec3f());
    constants.centre = viewCentre();
    constants.zero = hiddenZero();
  }
  if INSTANCE_BYTES > 0u {
    constants.placement = readPlacement(kernelFormat(), instance);
    constants.lens.composite = composite * constants.placement.matrix;
    constants.bound.wideBelow = constants.bound.wideBelow * constants.placement.sizes;
    constants.bound.depthRounding = constants.bound.depthRounding * constants.placement.sizes;
  }
  return constants;
}

// A vertex in HNPC.
struct ClipVertex {
  point: Point,
  planeBits: u32, // The bits of the clip planes that it is outside.
  needsWide: bool, // Whether it needs more digits than it has been given.
}

// Whether f32 may have moved a vertex by more than the tolerance, or across the near or the far plane.
fn exceedsErrorBound(lens: Lens, bound: ErrorBound, clip: vec4f, sizes: vec4f) -> bool {
  let hasCancelled = all(abs(clip) < vec4f(dot(bound.wideBelow, sizes)));
  let depthRounding = dot(bound.depthRounding, sizes);
  let besideLow = abs(clip.z - lens.low.z * clip.w) < depthRounding;
  let besideHigh = abs(clip.z - lens.high.z * clip.w) < depthRounding;
  return hasCancelled | besideLow | (bound.highIsSharp & besideHigh) | !isFinite(clip);
}

fn projectWide(constants: ThreadConstants, stored: Stored) -> ClipVertex {
  let p = widePosition(kernelFormat(), stored, constants.instance);
  var v = ClipVertex(Point(vec4f(), true), 0u, false);
  // The first round is for the composite, and each later one for four clip planes. As one loop, the wide arithmetic is
  // compiled once.
  for (var k = 0u; k < 3u && 4u * k < constants.lens.planeCount + 4u; k++) {
    let plane = 4u * k - 4u;
    let firstRow = select(BOUNDARY_ROWS + FACES + plane, COMPOSITE_ROWS, k == 0u);
    let product = toF32(transformWide(firstRow + RAMP, p));
    if k == 0u {
      v.point.xyzw = product;
    } else {
      v.planeBits |= planeCode(product, FIRST_PLANE << plane);
    }
  }
  return v;
}

fn modelPosition(stored: Stored, centre: Split, zero: u32, isMatrixFinite: bool) -> Position {
  var position = decodePosition(kernelFormat(), stored, centre, zero);
  if INSTANCE_BYTES > 0u { position.point.fromFinite &= isMatrixFinite; }
  return position;
}

// Projects in f32, and as if there were no clip planes.
fn projectQuickly(lens: Lens, bound: ErrorBound, position: Position) -> ClipVertex {
  let point = transform(lens.composite, position.point);
  var needsWide = false;
  if isCentred(kernelFormat()) {
    needsWide = point.fromFinite & exceedsErrorBound(lens, bound, point.xyzw, position.sizes);
  }
  return ClipVertex(point, 0u, needsWide);
}

// Software adapters pay for a branch that no thread takes. So a busy loop calls this, and leaves to a second loop the
// vertices that need `projectVertex`.
fn quickVertexAt(constants: ThreadConstants, at: u32) -> ClipVertex {
  let position = modelPosition(fetch(at), constants.centre, constants.zero, constants.placement.isFinite);
  return projectQuickly(constants.lens, constants.bound, position);
}

// Projects with the clip planes, and in wide arithmetic where that is needed.
fn projectVertex(constants: ThreadConstants, stored: Stored) -> ClipVertex {
  let position = modelPosition(stored, constants.centre, constants.zero, constants.placement.isFinite);
  var v = projectQuickly(constants.lens, constants.bound, position);

  // Clip planes are tested in MC. Carrying them into HNPC would need an inverse, and lose digits.
  var p = position.point.xyzw;
  var sizes = position.sizes;
  if INSTANCE_BYTES > 0u {
    p = constants.placement.matrix * p;
    sizes = constants.placement.sizes * sizes;
  }
  // An invalid vertex needs none. That also keeps lavapipe from compiling the kernel afresh for every view.
  let planeCount = select(0u, constants.lens.planeCount, v.point.fromFinite);
  for (var first = 0u; first < BOUNDARIES - FACES && first < planeCount; first += 4u) {
    let planes = boundaryPlanes(FACES + first);
    let distances = p * planes;
    v.planeBits |= planeCode(distances, FIRST_PLANE << first);
    if isCentred(kernelFormat()) {
      v.needsWide = v.needsWide || any(abs(distances) < 2.0 * ROUNDING * (sizes * absolute(planes)));
    }
  }

  if isCentred(kernelFormat()) {
    if v.needsWide && v.point.fromFinite { v = projectWide(constants, stored); }
  }
  return ClipVertex(v.point, v.planeBits, false);
}
