// Sutherland-Hodgman clipping, in homogeneous coordinates of MC, where every boundary is a plane.
//
// It works in f32, and each corner carries a bound on its error. A corner whose side of a boundary is uncertain, or
// whose place on the screen is, goes to `meet` for more digits. What happens along an edge depends only on the two
// ends of that edge, so the triangles that share it get the same bits.
// #include "meet.wgsl"
// #include "polygon.wgsl"
// #include "../../stages/clip-code.wgsl"

const ULP = 0x1p-23f;
// The error in pixels that a finished corner may keep.
const CORNER_TOLERANCE = 0.05;
// For that test a unit of NPC is taken to have at least this many pixels, and a unit of depth just this many.
const LEAST_PIXELS = 500.0;
// The last step takes each corner to HNPC. It is numbered like one more boundary, so that one loop makes every step and
// `refineCorner` is compiled once.
const LAST_STEP = BOUNDARIES;

// The boundaries in a clip code, as a bit for each in their own order. A code has near and far for low and high z.
fn boundariesIn(code: u32) -> u32 {
  let xy = code & 15u;
  let lowZ = select(0u, 16u, (code & view.lens.lowZBit) != 0u);
  let highZ = select(0u, 32u, (code & view.lens.highZBit) != 0u);
  let planes = (code / FIRST_PLANE) << FACES;
  return xy | lowZ | highZ | planes;
}

fn sidePair(a: u32, b: u32) -> vec2u {
  return vec2u(min(a, b), max(a, b));
}

// The corner at a primitive's own vertex `k`, which has this clip code.
fn vertexCorner(primitive: StoredPrimitive, k: u32, code: u32) -> PolygonCorner {
  let stored = storedVertex(primitive.format, primitive.addresses[k]);
  let position = decodePosition(primitive.format, stored, viewCentre(), hiddenZero());
  var point = position.point.xyzw;
  var error = 4.0 * ULP * position.sizes;
  if INSTANCE_BYTES > 0u {
    let placement = readPlacement(primitive.format, primitive.instance);
    point = placement.matrix * point;
    error = 2.0 * (placement.sizes * error);
  }
  // The edge that arrives here is opposite the corner after this one, and the edge that leaves is opposite the one
  // before.
  let arriving = EDGE + select(k + 1u, 0u, k == 2u);
  let leaving = EDGE + select(k - 1u, 2u, k == 0u);
  let next = select(k + 1u, 0u, k + 1u == primitive.corners);
  let sides = sidePair(arriving, leaving);
  return PolygonCorner(point, error, vertexWeights(k), sides, leaving, next, ~boundariesIn(code), 0.0, 0.0);
}

// ---- Measuring corners

// Finds how far inside a boundary these corners are, and returns those whose side of it is uncertain.
fn measureCorners(members: u32, boundary: u32) -> u32 {
  let plane = view.boundaries[boundary];
  var uncertain = 0u;
  for (var left = members; left != 0u; left = dropLowest(left)) {
    let i = firstTrailingBit(left);
    let distance = dot(plane, pool[i].point);
    let error = dot(abs(plane), pool[i].error);
    let isUncertain = (abs(distance) < 4.0 * error) | !isFinite(vec4f(distance, vec3f(error)));
    uncertain |= u32(isUncertain) << i;
    pool[i].distance = distance;
    pool[i].distanceError = error;
  }
  return uncertain;
}

// Takes these corners to HNPC, and returns those whose places there are uncertain.
fn projectCorners(members: u32) -> u32 {
  let lens = view.lens;
  let sizes = absolute(lens.composite);
  let pixels = max(abs(lens.scale.xy), vec2f(LEAST_PIXELS));
  var uncertain = 0u;
  for (var left = members; left != 0u; left = dropLowest(left)) {
    let i = firstTrailingBit(left);
    let point = lens.composite * pool[i].point;
    let error = sizes * pool[i].error;
    // These errors are in pixels times w. One in w moves a point most at the edge of the volume.
    let onScreen = pixels * (error.xy + error.w * max(-lens.low.xy, lens.high.xy));
    let worst = max(max(onScreen.x, onScreen.y), LEAST_PIXELS * error.z);
    let isUncertain = !(isFinite(point) & isFinite(error)) | (worst > CORNER_TOLERANCE * point.w);
    uncertain |= u32(isUncertain) << i;
    pool[i].point = point;
  }
  return uncertain;
}

// Does either of those again for one corner, in wide arithmetic.
fn refineCorner(i: u32, primitive: StoredPrimitive, boundary: u32) {
  let isLast = boundary == LAST_STEP;
  // For a boundary, the product is the corner's x, y and z from the centre, and then its distance.
  let boundaryRows = vec4u(CENTRE_ROWS + RAMP.xyz, BOUNDARY_ROWS + boundary);
  let rows = select(boundaryRows, COMPOSITE_ROWS + RAMP, isLast);
  let exact = meet(primitive, pool[i].sides);
  let product = toF32(transformWide(rows, exact.point)) * exact.scale;
  pool[i].distance = product.w;
  pool[i].distanceError = 4.0 * ULP * abs(product.w);

  // A neighbour that does not meet this boundary leaves the corner as it is, and so must this primitive.
  if isLast || !hasBit(pool[i].knownInside, boundary) {
    let w = select(toF32(exact.point).w * exact.scale, product.w, isLast);
    let point = vec4f(product.xyz, w);
    pool[i].point = point;
    pool[i].error = 8.0 * ULP * abs(point);
    pool[i].weights = exact.weights;
  }
}

// ---- Cutting at one boundary

// Makes the corner where an edge, which lies along `side`, meets a boundary. It is linked to the inside end.
fn cutEdge(inside: u32, outside: u32, side: u32, boundary: u32) -> PolygonCorner {
  // Whichever way the edge runs, this starts from the end that is nearer the boundary.
  let isSwapped = abs(pool[inside].distance) > abs(pool[outside].distance);
  let near = pool[select(inside, outside, isSwapped)];
  let far = pool[select(outside, inside, isSwapped)];

  // Everything is halved, so that no sum or difference overflows.
  let halfGap = max(0.5 * abs(near.distance) + 0.5 * abs(far.distance), LEAST_NORMAL);
  let halfEdge = 0.5 * far.point - 0.5 * near.point;
  let t = 0.5 * abs(near.distance) / halfGap;
  let point = near.point + (2.0 * t) * halfEdge;
  let weights = near.weights + t * (far.weights - near.weights);

  // The point has the errors of the ends, that of t along the edge, and its own rounding.
  let tError = min(0.75 * mix(near.distanceError, far.distanceError, t) / halfGap, 1.0) + 4.0 * ULP * t;
  let error = mix(near.error, far.error, t) + (2.0 * tError) * abs(halfEdge) + ULP * abs(near.point);
  let knownInside = near.knownInside & far.knownInside;
  return PolygonCorner(point, error, weights, sidePair(side, boundary), side, inside, knownInside, 0.0, 0.0);
}

// How a boundary divides a polygon. The polygon is convex, so one edge enters the inside and one leaves it.
struct Division {
  kept: u32, // A bit for each corner that is inside.
  starts: vec2u, // The corner that the entering edge starts at, and then the leaving edge's.
}

// A corner that the vertex pass put inside is kept, even if its distance is below 0. That rounding is overruled only
// where it would make the polygon concave.
fn dividePolygon(polygon: Polygon, boundary: u32) -> Division {
  var known = 0u;
  var measured = 0u;
  for (var left = polygon.members; left != 0u; left = dropLowest(left)) {
    let i = firstTrailingBit(left);
    known |= u32(hasBit(pool[i].knownInside, boundary)) << i;
    measured |= u32(pool[i].distance >= 0.0) << i;
  }
  let trusted = known | measured;

  // Find the corners that start an entering edge, in x, and a leaving edge, in y, with the vertex pass trusted. z and w
  // have the same by the distances alone.
  var starts = vec4u();
  for (var left = polygon.members; left != 0u; left = dropLowest(left)) {
    let i = firstTrailingBit(left);
    let endsInside = (vec2u(trusted, measured).xxyy >> vec2u(i, pool[i].next).xyxy) & vec4u(1u);
    starts |= vec4u(endsInside < endsInside.yxwz) << vec4u(i);
  }
  let isConvex = countOneBits(starts.x) < 2u;
  return Division(select(measured, trusted, isConvex), firstTrailingBit(select(starts.zw, starts.xy, isConvex)));
}

// Drops the corners that are outside a boundary, and links in new ones on it.
fn clipAgainst(polygon: Polygon, boundary: u32, cornerCount: u32) -> Polygon {
  let division = dividePolygon(polygon, boundary);
  var kept = division.kept;
  if kept == polygon.members || kept == 0u {
    return Polygon(polygon.first, kept);
  }

  // A line has no edge from its end back to its start, and so it only leaves or only enters.
  let lineLeaves = cornerCount == 2u && division.starts.y == polygon.first;
  // These become the corner where the polygon enters, and the one where it leaves.
  var entrance = 0u;
  var exit = 0u;
  for (var k = 0u; k < 2u; k++) {
    let isLeaving = k == 1u;
    let start = division.starts[k];
    let end = pool[start].next;
    let inside = select(end, start, isLeaving);
    let outside = select(start, end, isLeaving);
    let isRealEdge = cornerCount == 3u || lineLeaves == isLeaving;
    // An end that lies on the boundary is its own cut.
    var onBoundary = inside;
    if pool[inside].distance > 0.0 && isRealEdge {
      onBoundary = 3u + 2u * boundary + k;
      pool[onBoundary] = cutEdge(inside, outside, pool[start].nextSide, boundary);
      if isLeaving { pool[inside].next = onBoundary; }
      kept |= 1u << onBoundary;
    }
    entrance = exit;
    exit = onBoundary;
  }

  // Close the ring along the boundary.
  pool[exit].next = entrance;
  if cornerCount == 3u { pool[exit].nextSide = boundary; }
  return Polygon(select(entrance, polygon.first, hasBit(kept, polygon.first)), kept);
}

// ---- The whole

// The inside part of a primitive whose vertices have these clip codes, in HNPC, with its corners in the same order.
fn clipPolygon(primitive: StoredPrimitive, clipCodes: vec3u) -> Polygon {
  for (var k = 0u; k < primitive.corners; k++) {
    pool[k] = vertexCorner(primitive, k, clipCodes[k]);
  }
  var polygon = Polygon(0u, firstBits(primitive.corners));

  let steps = boundariesIn(clipCodes.x | clipCodes.y | clipCodes.z) | (1u << LAST_STEP);
  for (var left = steps; left != 0u; left = dropLowest(left)) {
    let boundary = firstTrailingBit(left);
    var uncertain: u32;
    if boundary == LAST_STEP {
      uncertain = projectCorners(polygon.members);
    } else {
      uncertain = measureCorners(polygon.members, boundary);
    }
    for (; uncertain != 0u; uncertain = dropLowest(uncertain)) {
      refineCorner(firstTrailingBit(uncertain), primitive, boundary);
    }
    if boundary != LAST_STEP { polygon = clipAgainst(polygon, boundary, primitive.corners); }
    // What only touches this boundary has no inside for the next to cut.
    if countOneBits(polygon.members) < primitive.corners { polygon.members = 0u; }
  }

  // Only (0, 0, 0, 0), which is no point, is inside every face without a positive w.
  for (var left = polygon.members; left != 0u; left = dropLowest(left)) {
    let hasPositiveW = pool[firstTrailingBit(left)].point.w >= LEAST_NORMAL;
    if !hasPositiveW { polygon.members = 0u; }
  }
  return polygon;
}
