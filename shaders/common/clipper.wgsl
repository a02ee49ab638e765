// Sutherland-Hodgman clipping in homogeneous coordinates.
// #include "../stages/clip-code.wgsl"
// #include "indices.wgsl"

// The six faces of the volume are boundaries 0 to 5: low x, high x, low y and so on. The clip planes follow.
const FACES = 6u;
const MAX_CORNERS = 3u + FACES + 8u; // Each boundary adds at most one.

struct Corner {
  clip: vec4f,
  weights: vec3f,
  code: u32,
  distances: Distances,
}

// Two polygons: each boundary reads one and writes the other.
var<private> polygons: array<Corner, 2u * MAX_CORNERS>;

struct Polygon {
  first: u32,
  count: u32,
}

fn boundaryBit(lens: Lens, boundary: u32) -> u32 {
  let ofFace = select(1u << boundary, select(lens.lowZBit, lens.highZBit, boundary == 5u), boundary >= 4u);
  return select(ofFace, (FIRST_PLANE >> FACES) << boundary, boundary >= FACES);
}

// The coordinate of a face at this w.
fn faceAt(lens: Lens, face: u32, w: f32) -> f32 {
  return select(lens.low.xyz, lens.high.xyz, (face & 1u) == 1u)[face >> 1u] * w;
}

fn distanceInside(lens: Lens, boundary: u32, corner: Corner) -> f32 {
  if PLANES && boundary >= FACES {
    return select(corner.distances[0], corner.distances[1], boundary >= FACES + 4u)[(boundary - FACES) % 4u];
  }
  let beyond = corner.clip[boundary >> 1u] - faceAt(lens, boundary, corner.clip.w);
  return select(beyond, -beyond, (boundary & 1u) == 1u);
}

// Where an edge meets a boundary. It takes the ends as inside and outside, not as first and second, so both
// triangles that share the edge compute the same bits. It starts from the nearer end, which keeps the most digits.
fn cutEdge(lens: Lens, boundary: u32, inside: Corner, outside: Corner) -> Corner {
  let above = abs(distanceInside(lens, boundary, inside));
  let below = abs(distanceInside(lens, boundary, outside));
  var cut = inside;
  var far = outside;
  if above > below {
    cut = outside;
    far = inside;
  }
  let t = min(above, below) / max(above + below, LEAST_NORMAL);
  cut.clip += t * (far.clip - cut.clip);
  cut.weights += t * (far.weights - cut.weights);
  if PLANES { cut.distances += t * (far.distances - cut.distances); }
  let onFace = vec4u(boundary >> 1u) == vec4u(0u, 1u, 2u, FACES + 8u);
  cut.clip = select(cut.clip, vec4f(faceAt(lens, min(boundary, FACES - 1u), cut.clip.w)), onFace);

  // A point between two others is on their side of any boundary that they agree about, whatever rounding says.
  let agreed = inside.code & outside.code;
  let disputed = (inside.code ^ outside.code) & ~boundaryBit(lens, boundary);
  cut.code = agreed | (disputed & clipCode(lens, Point(cut.clip, true), cut.distances, PLANES));
  return cut;
}

fn append(polygon: ptr<function, Polygon>, corner: Corner) {
  let count = (*polygon).count;
  if count < MAX_CORNERS {
    polygons[(*polygon).first + count] = corner;
    (*polygon).count++;
  }
}

fn clipAgainst(lens: Lens, boundary: u32, polygon: Polygon) -> Polygon {
  let bit = boundaryBit(lens, boundary);
  var kept = Polygon(MAX_CORNERS - polygon.first, 0u);
  for (var i = 0u; i < polygon.count; i++) {
    // A line has no edge from its end back to its start.
    let after = select(i + 1u, select(i, 0u, CORNERS == 3u), i + 1u == polygon.count);
    var inside = polygons[polygon.first + i];
    var outside = polygons[polygon.first + after];
    let keepsHere = (inside.code & bit) == 0u;
    let crosses = ((inside.code ^ outside.code) & bit) != 0u;
    if keepsHere {
      append(&kept, inside);
    } else {
      let here = inside;
      inside = outside;
      outside = here;
    }
    // An end that lies on the boundary is its own cut.
    if crosses && distanceInside(lens, boundary, inside) > 0.0 {
      append(&kept, cutEdge(lens, boundary, inside, outside));
    }
  }
  return kept;
}

// Undoes the rounding that can leave a cut just outside the volume.
fn confine(lens: Lens, clip: vec4f) -> vec4f {
  return vec4f(min(max(clip.xyz, lens.low.xyz * clip.w), lens.high.xyz * clip.w), clip.w);
}

// The inside part of the line or triangle at the start of `polygons`, with its corners in the same turning order.
fn clipPolygon(lens: Lens) -> Polygon {
  var polygon = Polygon(0u, CORNERS);
  let code = polygons[0].code | polygons[1].code | polygons[CORNERS - 1u].code;
  // One bit for each boundary that some corner is outside, in the boundaries' order.
  let depth = select(0u, 16u, (code & lens.lowZBit) != 0u) | select(0u, 32u, (code & lens.highZBit) != 0u);
  for (var left = (code & 15u) | depth | ((code / FIRST_PLANE) << FACES); left != 0u; left &= left - 1u) {
    polygon = clipAgainst(lens, firstTrailingBit(left), polygon);
    // What only touches this boundary has no inside for the next to cut.
    if polygon.count < CORNERS { return Polygon(); }
  }

  // Only (0, 0, 0, 0), which is no point, is inside every face without a positive w.
  var kept = Polygon(polygon.first, 0u);
  for (var i = 0u; i < polygon.count; i++) {
    var corner = polygons[polygon.first + i];
    if corner.clip.w >= LEAST_NORMAL {
      corner.clip = confine(lens, corner.clip);
      append(&kept, corner);
    }
  }
  return kept;
}
