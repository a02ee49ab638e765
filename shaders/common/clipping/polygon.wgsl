// The polygon that the clipper works on: a ring of corners, linked in a pool that each thread has to itself.
// #include "../view/view.wgsl"
// #include "../compaction/bits.wgsl"

struct PolygonCorner {
  point: vec4f, // It is in MC, measured from the view's centre, until the clipper's last step takes it to HNPC.
  error: vec4f, // A bound on the point's error. It covers the rounding of a product with the point, too.
  weights: vec3f,
  sides: vec2u, // The two sides that meet at it, as meet.wgsl numbers them.
  nextSide: u32, // The side that leads to the next corner.
  next: u32,
  knownInside: u32, // A bit for each boundary that the vertex pass put it, or both ends of its edge, inside.
  distance: f32, // How far inside the current boundary it is.
  distanceError: f32,
}

// Every corner that a primitive ever has: its own three, and then two from each boundary. None moves, since `next`
// links them. It is private because GLSL and HLSL copy an array whole, in and out, wherever a pointer to it is passed.
var<private> pool: array<PolygonCorner, 3u + 2u * BOUNDARIES>;

struct Polygon {
  first: u32,
  members: u32, // A bit for each corner of the pool that is in it. With none, nothing is left of the primitive.
}

// The clip coordinates of a finished corner. They are exactly on the faces that its sides name, and within the others.
fn confinedCorner(i: u32) -> vec4f {
  let point = pool[i].point;
  let first = vec3u(pool[i].sides.x);
  let second = vec3u(pool[i].sides.y);
  let lowFaces = vec3u(0u, 2u, 4u);
  let highFaces = vec3u(1u, 3u, 5u);
  let low = view.lens.low.xyz * point.w;
  let high = view.lens.high.xyz * point.w;
  var xyz = min(max(point.xyz, low), high);
  xyz = select(xyz, low, (first == lowFaces) | (second == lowFaces));
  xyz = select(xyz, high, (first == highFaces) | (second == highFaces));
  return vec4f(xyz, point.w);
}

// The x and y of a finished corner in NPC.
fn cornerInNpc(i: u32) -> vec2f {
  return pool[i].point.xy / pool[i].point.w;
}

// Twice the signed area of a finished polygon in NPC.
fn polygonWinding(polygon: Polygon) -> f32 {
  let origin = cornerInNpc(polygon.first);
  var twiceArea = 0.0;
  for (var left = polygon.members; left != 0u; left = dropLowest(left)) {
    let i = firstTrailingBit(left);
    let a = cornerInNpc(i) - origin;
    let b = cornerInNpc(pool[i].next) - origin;
    twiceArea += a.x * b.y - a.y * b.x;
  }
  return twiceArea;
}

// Counts the triangles of a fan about a polygon's first corner. A line that is left is one piece.
fn countPieces(polygon: Polygon, cornerCount: u32) -> u32 {
  return max(countOneBits(polygon.members) + 1u, cornerCount) - cornerCount;
}
