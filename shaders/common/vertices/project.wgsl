// From a stored vertex to HNPC, for the kernels that are compiled for one format. Wide input is measured from the
// view's centre and goes on in f32; only a vertex for which that is not enough takes the wide arithmetic.
// #include "fetch.wgsl"
// #include "../../stages/clip-code.wgsl"

override KIND = FLOAT;
override BYTES = 4u;
override COMPONENTS = 4u;
override UNIT = 16u; // As in Format; or 16, where each vertex is one aligned vec4f.

@group(1) @binding(13) var<storage> quads: array<vec4u>;

fn ownFormat() -> Format {
  return Format(KIND, BYTES, COMPONENTS, UNIT);
}

fn fetch(at: u32) -> Stored {
  if UNIT == 16u {
    return Stored(quads[at], vec4u());
  }
  return storedAt(0u, ownFormat(), at);
}

// The rounding of a clip coordinate, as a share of its terms: twelve roundings to nearest, or six either way.
const ROUNDING = 6.0 * 0x1p-23f;
// In pixels, of a viewport that is taken to be at least 1920 by 1080. src/parity/error-bounds.ts has the same.
const TOLERANCE = 0.004;

// What a thread works out once for all the vertices of its instance. Software adapters would read a uniform again
// for every vertex, so it holds copies of those too.
struct ThreadConstants {
  lens: Lens, // Its composite takes the instance in.
  instance: u32,
  placement: Placement,
  centre: Split,
  zero: u32,
  // Times a position's sizes: the largest clip coordinate at which f32 is not enough, and the rounding of clip z.
  wideBelow: vec4f,
  depthRounding: vec4f,
  // Whether the high face of z can be told from its neighbourhood. A far plane at the end of standard depth cannot.
  highIsSharp: bool,
}

fn threadConstantsOf(instance: u32) -> ThreadConstants {
  var constants: ThreadConstants;
  constants.lens = view.lens;
  constants.instance = instance;
  let m = view.lens.composite;
  if isCentred(ownFormat()) {
    let pixels = max(abs(view.lens.scale.xy), vec2f(960.0, 540.0));
    let weights = vec4f(pixels, vec2f(max(pixels.x, pixels.y))) * (ROUNDING / TOLERANCE);
    let rows = transpose(absolute(m));
    constants.wideBelow = max(max(rows[0] * weights.x, rows[1] * weights.y), max(rows[2], rows[3]) * weights.w);
    constants.depthRounding = 2.0 * ROUNDING * rows[2];
    constants.highIsSharp = view.lens.highZBit < view.lens.lowZBit || all(rows[3].xyz == vec3f());
    constants.centre = centre();
    constants.zero = hiddenZero();
  }
  if INSTANCE_BYTES > 0u {
    constants.placement = placementOf(ownFormat(), instance);
    constants.lens.composite = m * constants.placement.matrix;
    constants.wideBelow = constants.wideBelow * constants.placement.sizes;
    constants.depthRounding = constants.depthRounding * constants.placement.sizes;
  }
  return constants;
}

struct Vertex {
  point: Point, // In HNPC.
  ofPlanes: u32, // The bits of the clip planes that it is outside.
  needsWidePrecision: bool, // Whether it needs more digits than it has been given.
}

fn exceedsErrorBound(constants: ThreadConstants, clip: vec4f, sizes: vec4f) -> bool {
  let pairs = max(abs(clip.xy), abs(clip.zw));
  let depthRounding = dot(constants.depthRounding, sizes);
  let besideLow = abs(clip.z - constants.lens.low.z * clip.w) < depthRounding;
  let besideHigh = constants.highIsSharp & (abs(clip.z - constants.lens.high.z * clip.w) < depthRounding);
  return (max(pairs.x, pairs.y) < dot(constants.wideBelow, sizes)) | besideLow | besideHigh | !isFinite(clip);
}

fn wideVertexAt(constants: ThreadConstants, stored: Stored) -> Vertex {
  let p = widePositionOf(ownFormat(), stored, constants.instance);
  var v = Vertex(Point(vec4f(), true), 0u, false);
  // The composite, and then each four clip planes.
  for (var k = 0u; k < 3u && 4u * k < constants.lens.planeCount + 4u; k++) {
    let first = select(BOUNDARY_ROWS + FACES + 4u * k - 4u, COMPOSITE_ROWS, k == 0u);
    let product = toF32(transformWide(first + vec4u(0u, 1u, 2u, 3u), p));
    if k == 0u { v.point.xyzw = product; } else { v.ofPlanes |= planeCode(product, (FIRST_PLANE / 16u) << (4u * k)); }
  }
  return v;
}

fn positionIn(constants: ThreadConstants, stored: Stored) -> Position {
  var position = positionOf(ownFormat(), stored, constants.centre, constants.zero);
  if INSTANCE_BYTES > 0u { position.point.fromFinite = constants.placement.finite; }
  return position;
}

// In f32, and as if there were no clip planes. Software adapters pay for a branch that no thread takes, so a busy
// loop calls this, and leaves to a second loop the vertices that need `vertexAt`.
fn quickVertexOf(constants: ThreadConstants, position: Position) -> Vertex {
  let point = transform(constants.lens.composite, position.point);
  var needsWidePrecision = false;
  if isCentred(ownFormat()) { needsWidePrecision = point.fromFinite & exceedsErrorBound(constants, point.xyzw, position.sizes); }
  return Vertex(point, 0u, needsWidePrecision);
}

fn quickVertexAt(constants: ThreadConstants, at: u32) -> Vertex {
  return quickVertexOf(constants, positionIn(constants, fetch(at)));
}

fn vertexOf(constants: ThreadConstants, stored: Stored) -> Vertex {
  let position = positionIn(constants, stored);
  var v = quickVertexOf(constants, position);
  // Clip planes are tested in MC. Carrying them into HNPC would need an inverse, and lose digits.
  var p = position.point.xyzw;
  var sizes = position.sizes;
  if INSTANCE_BYTES > 0u {
    p = constants.placement.matrix * p;
    sizes = constants.placement.sizes * sizes;
  }
  // An invalid vertex needs none. That also keeps lavapipe from compiling the kernel afresh for every view.
  let count = select(0u, constants.lens.planeCount, v.point.fromFinite);
  for (var first = 0u; first < 8u && first < count; first += 4u) {
    let planes = clipPlanes(first);
    let inside = p * planes;
    v.ofPlanes |= planeCode(inside, FIRST_PLANE << first);
    if isCentred(ownFormat()) { v.needsWidePrecision = v.needsWidePrecision || any(abs(inside) < 2.0 * ROUNDING * (sizes * absolute(planes))); }
  }
  if isCentred(ownFormat()) {
    if v.needsWidePrecision && v.point.fromFinite { v = wideVertexAt(constants, stored); }
  }
  return Vertex(v.point, v.ofPlanes, false);
}

fn vertexAt(constants: ThreadConstants, at: u32) -> Vertex {
  return vertexOf(constants, fetch(at));
}
