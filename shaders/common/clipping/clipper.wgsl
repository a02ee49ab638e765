// Sutherland-Hodgman clipping, in homogeneous coordinates of MC, where every boundary is a plane.
//
// It works in f32, and each corner carries a bound on its error. A corner whose side of a boundary is in doubt, or
// whose place on the screen is, goes to `meet` for more digits. What happens along an edge depends only on the two
// ends of that edge, so the triangles that share it get the same bits.
// #include "meet.wgsl"
// #include "../../stages/clip-code.wgsl"

const ULP = 0x1p-23f;
const DOUBT = 0.05; // In pixels: the error that a corner may keep.
const END = BOUNDARIES; // Tested like a boundary, it takes each corner to HNPC.

struct Corner {
  point: vec4f, // In MC, measured from the view's centre; and after END, in HNPC.
  error: vec4f, // It covers the rounding of a product with the point, too.
  weights: vec3f,
  sides: vec2u, // The two that meet at it, the lower number first.
  onward: u32, // The side that leads to the next corner.
  next: u32,
  inside: u32, // A bit for each boundary that the vertex pass put it, or both ends of its edge, inside.
  distance: vec2f, // How far inside the current boundary it is, and the error of that.
}

// Every corner that a primitive ever has: its own, and two from each boundary. None moves, since `next` links them.
// It is private because GLSL and HLSL copy an array whole, in and out, wherever a pointer to it is passed.
var<private> pool: array<Corner, 3u + 2u * BOUNDARIES>;

struct Polygon {
  first: u32,
  members: u32, // A bit for each corner.
}

// The boundaries in a clip code, as a bit for each in their own order.
fn boundariesIn(code: u32) -> u32 {
  let depth = select(0u, 16u, (code & view.lens.lowZBit) != 0u) | select(0u, 32u, (code & view.lens.highZBit) != 0u);
  return (code & 15u) | depth | ((code / FIRST_PLANE) << FACES);
}

fn ownCorner(subject: Subject, k: u32, code: u32) -> Corner {
  let position = positionOf(subject.format, storedAt(0u, subject.format, subject.addresses[k]), centre(), hiddenZero());
  var point = position.point.xyzw;
  var error = 4.0 * ULP * position.sizes;
  if INSTANCE_BYTES > 0u {
    let placement = placementOf(subject.format, subject.instance);
    point = placement.matrix * point;
    error = 2.0 * (placement.sizes * error);
  }
  let edges = EDGE + select(select(vec2u(0u, 1u), vec2u(2u, 0u), k == 1u), vec2u(1u, 2u), k == 0u);
  let sides = vec2u(min(edges.x, edges.y), max(edges.x, edges.y));
  return Corner(point, error, ownWeights(k), sides, edges.y, select(k + 1u, 0u, k + 1u == subject.corners), ~boundariesIn(code), vec2f());
}

// The limits that a corner's sides put it on, and the rest of the volume, hold exactly.
fn confinedCorner(i: u32) -> vec4f {
  let clip = pool[i].point;
  let sides = pool[i].sides;
  let low = view.lens.low.xyz * clip.w;
  let high = view.lens.high.xyz * clip.w;
  let onLow = (vec3u(sides.x) == vec3u(0u, 2u, 4u)) | (vec3u(sides.y) == vec3u(0u, 2u, 4u));
  let onHigh = (vec3u(sides.x) == vec3u(1u, 3u, 5u)) | (vec3u(sides.y) == vec3u(1u, 3u, 5u));
  return vec4f(select(select(min(max(clip.xyz, low), high), low, onLow), high, onHigh), clip.w);
}

// Takes these corners to HNPC, and returns those whose places there are blurred.
fn project(members: u32) -> u32 {
  let lens = view.lens;
  let sizes = absolute(lens.composite);
  let pixels = max(abs(lens.scale.xy), vec2f(500.0));
  var doubtful = 0u;
  for (var left = members; left != 0u; left &= left - 1u) {
    let i = firstTrailingBit(left);
    let clip = lens.composite * pool[i].point;
    let error = sizes * pool[i].error;
    let blur = pixels * (error.xy + error.w * max(-lens.low.xy, lens.high.xy));
    let blurred = !(isFinite(clip) & isFinite(error)) | (max(max(blur.x, blur.y), 500.0 * error.z) > DOUBT * clip.w);
    doubtful |= u32(blurred) << i;
    pool[i].point = clip;
  }
  return doubtful;
}

// Finds how far inside a boundary these corners are, and returns those whose side is in doubt.
fn measure(members: u32, boundary: u32) -> u32 {
  let plane = view.boundaries[boundary];
  var doubtful = 0u;
  for (var left = members; left != 0u; left &= left - 1u) {
    let i = firstTrailingBit(left);
    let distance = vec2f(dot(plane, pool[i].point), dot(abs(plane), pool[i].error));
    doubtful |= u32((abs(distance.x) < 4.0 * distance.y) | !isFinite(distance.xyyy)) << i;
    pool[i].distance = distance;
  }
  return doubtful;
}

fn settle(i: u32, subject: Subject, boundary: u32) {
  let atEnd = boundary == END;
  let rows = select(vec4u(CENTRE_ROWS + vec3u(0u, 1u, 2u), BOUNDARY_ROWS + boundary), COMPOSITE_ROWS + vec4u(0u, 1u, 2u, 3u), atEnd);
  let exact = meet(subject, pool[i].sides);
  let product = toF32(transformWide(rows, exact.point)) * exact.scale;
  pool[i].distance = vec2f(product.w, 4.0 * ULP * abs(product.w));
  // A neighbour that does not meet this boundary leaves the corner as it is, and so must this primitive.
  if atEnd || ((pool[i].inside >> boundary) & 1u) == 0u {
    let point = vec4f(product.xyz, select(toF32(exact.point).w * exact.scale, product.w, atEnd));
    pool[i].point = point;
    pool[i].error = 8.0 * ULP * abs(point);
    pool[i].weights = exact.weights;
  }
}

// Where an edge meets a boundary. Whichever way the edge runs, this starts from the end that is nearer the boundary.
fn cutEdge(inside: u32, outside: u32, side: u32, boundary: u32) -> Corner {
  let swapped = abs(pool[inside].distance.x) > abs(pool[outside].distance.x);
  let near = pool[select(inside, outside, swapped)];
  let far = pool[select(outside, inside, swapped)];
  // Halves, so that no sum or difference overflows.
  let gap = max(0.5 * abs(near.distance.x) + 0.5 * abs(far.distance.x), LEAST_NORMAL);
  let t = 0.5 * abs(near.distance.x) / gap;
  let slip = min(0.75 * mix(near.distance.y, far.distance.y, t) / gap, 1.0) + 4.0 * ULP * t;
  let half = 0.5 * far.point - 0.5 * near.point;
  return Corner(
    near.point + (2.0 * t) * half,
    mix(near.error, far.error, t) + (2.0 * slip) * abs(half) + ULP * abs(near.point),
    near.weights + t * (far.weights - near.weights),
    vec2u(min(side, boundary), max(side, boundary)),
    side,
    inside,
    near.inside & far.inside,
    vec2f(),
  );
}

// The polygon is convex, so one edge leaves a boundary and one enters it. The corners between them go.
fn clipAgainst(polygon: Polygon, boundary: u32, corners: u32) -> Polygon {
  var knownInside = 0u;
  var found = 0u;
  for (var left = polygon.members; left != 0u; left &= left - 1u) {
    let i = firstTrailingBit(left);
    knownInside |= ((pool[i].inside >> boundary) & 1u) << i;
    found |= u32(pool[i].distance.x >= 0.0) << i;
  }
  // The corners that start an edge that enters, and one that leaves: with the vertex pass believed, and without.
  let choices = vec2u(knownInside | found, found).xxyy;
  var edges = vec4u();
  for (var left = polygon.members; left != 0u; left &= left - 1u) {
    let i = firstTrailingBit(left);
    let ends = (choices >> vec2u(i, pool[i].next).xyxy) & vec4u(1u);
    edges |= vec4u(ends < ends.yxwz) << vec4u(i);
  }
  // Its rounding is overruled only where it would make the polygon concave.
  let believed = countOneBits(edges.x) < 2u;
  var kept = select(choices.z, choices.x, believed);
  let starts = firstTrailingBit(select(edges.zw, edges.xy, believed));
  if kept == polygon.members || kept == 0u {
    return Polygon(polygon.first, kept);
  }

  // A line has no edge from its end back to its start, and so only one of the two.
  let leavesLine = corners == 2u && starts.y == polygon.first;
  var joints = vec2u(); // Where the polygon enters, and where it leaves.
  for (var k = 0u; k < 2u; k++) {
    let start = starts[k];
    let end = pool[start].next;
    let inside = select(end, start, k == 1u);
    var joint = inside;
    // An end that lies on the boundary is its own cut.
    if pool[inside].distance.x > 0.0 && (corners == 3u || leavesLine == (k == 1u)) {
      joint = 3u + 2u * boundary + k;
      pool[joint] = cutEdge(inside, select(start, end, k == 1u), pool[start].onward, boundary);
      if k == 1u { pool[inside].next = joint; }
      kept |= 1u << joint;
    }
    joints = vec2u(joints.y, joint);
  }
  pool[joints.y].next = joints.x;
  if corners == 3u { pool[joints.y].onward = boundary; }
  return Polygon(select(joints.x, polygon.first, ((kept >> polygon.first) & 1u) == 1u), kept);
}

// The inside part of a primitive whose vertices have these codes, with its corners in the same turning order.
fn clipPolygon(subject: Subject, codes: vec3u) -> Polygon {
  for (var k = 0u; k < subject.corners; k++) {
    pool[k] = ownCorner(subject, k, codes[k]);
  }
  var polygon = Polygon(0u, (1u << subject.corners) - 1u);
  for (var left = boundariesIn(codes.x | codes.y | codes.z) | (1u << END); left != 0u; left &= left - 1u) {
    let boundary = firstTrailingBit(left);
    var doubtful: u32;
    if boundary == END { doubtful = project(polygon.members); } else { doubtful = measure(polygon.members, boundary); }
    for (; doubtful != 0u; doubtful &= doubtful - 1u) {
      settle(firstTrailingBit(doubtful), subject, boundary);
    }
    if boundary != END { polygon = clipAgainst(polygon, boundary, subject.corners); }
    // What only touches this boundary has no inside for the next to cut.
    if countOneBits(polygon.members) < subject.corners { polygon.members = 0u; }
  }

  // Only (0, 0, 0, 0), which is no point, is inside every face without a positive w.
  for (var rest = polygon.members; rest != 0u; rest &= rest - 1u) {
    if !(pool[firstTrailingBit(rest)].point.w >= LEAST_NORMAL) { polygon.members = 0u; }
  }
  return polygon;
}

// Twice the signed area of a clipped polygon in NPC.
fn turnOf(polygon: Polygon) -> f32 {
  let origin = pool[polygon.first].point.xy / pool[polygon.first].point.w;
  var turn = 0.0;
  for (var left = polygon.members; left != 0u; left &= left - 1u) {
    let i = firstTrailingBit(left);
    let a = pool[i].point.xy / pool[i].point.w - origin;
    let next = pool[pool[i].next].point;
    let b = next.xy / next.w - origin;
    turn += a.x * b.y - a.y * b.x;
  }
  return turn;
}
