// The point of a primitive where two sides meet, worked out afresh in wide arithmetic. A side is a boundary, one of the
// two planes through the cursor, or one of the primitive's own edges. So no error builds up from one cut to the next.
// #include "../primitives/batch.wgsl"
// #include "../vertices/fetch.wgsl"

// Whether the positions are f32s that start words. One other pipeline serves every other format.
override PLAIN = false;

const CURSOR = BOUNDARIES; // This side and the next.
const EDGE = 16u; // Side EDGE + k is the edge opposite corner k. A line is the edge opposite a third.

// The primitive that a thread is working on.
struct Subject {
  format: Format,
  corners: u32,
  addresses: vec3u,
  instance: u32,
}

fn subjectAt(b: Batch, primitiveInBatch: u32) -> Subject {
  let topology = givenTopology(b);
  let primitive = primitiveAt(b, topology, primitiveInBatch);
  let addresses = addressesOf(b, topology, primitive, select(1u, 4u, PLAIN));
  if PLAIN {
    return Subject(Format(FLOAT, 4u, b.components, 4u), b.corners, addresses, b.firstMatrix + primitive.instance);
  }
  return Subject(Format(b.kind, b.bytes, b.components, 1u), b.corners, addresses, b.firstMatrix + primitive.instance);
}

struct Meeting {
  point: Wide, // In MC, over `scale`.
  scale: f32,
  weights: vec3f,
  // At the cursor: 1 where the corners run round it anticlockwise in DC, -1 clockwise, and 0 where they do not.
  turn: i32,
}

fn largestOf(v: vec3i) -> i32 {
  return max(v.x, max(v.y, v.z));
}

// The powers of two by which a point is beyond the view's reach. One at infinity loses no digits, and is not.
fn excessOf(p: Wide) -> i32 {
  return select(max(largestOf(p.exponent.xyz) - p.exponent.w - view.reach, 0), 0, p.high.w == 0);
}

// Brings a point within reach. Its coordinates that are not huge stay as they are, so a floor keeps its height.
fn clampedToReach(p: Wide, excess: i32) -> Wide {
  let huge = p.exponent.w + view.reach - 16;
  return Wide(p.high, p.low, vec4i(max(p.exponent.xyz - excess, min(p.exponent.xyz, vec3i(huge))), p.exponent.w));
}

// The first three numbers, each moved down a place.
fn turned(n: Wide) -> Wide {
  return Wide(n.high.yzxw, n.low.yzxw, n.exponent.yzxw);
}

fn oneOf(p: array<Wide, 3>, k: u32) -> Wide {
  return selectWide(selectWide(p[0], p[1], vec4(k == 1u)), p[2], vec4(k == 2u));
}

// Takes the weights at the cursor that are lost in rounding for 0, so that both triangles on an edge are hit. With no
// area, all three are. `rounding` is that of the sides' values, `a` and `b`.
fn withoutNoise(weights: Wide, a: Wide, b: Wide, rounding: vec3i) -> Wide {
  let size = max(max(a.exponent.xyz, b.exponent.xyz), rounding);
  let noise = max(rounding.yzx + size.zxy, rounding.zxy + size.yzx) + 53;
  let hasArea = largestOf(weights.exponent.xyz) > largestOf(noise) + 2;
  return selectWide(NOTHING, weights, vec4((weights.exponent.xyz > noise) & vec3(hasArea), false));
}

// The weights of the point where two sides meet, up to a factor. A side is a linear function on the primitive, with
// a value at each corner, and the weights are at right angles to both sides' values. `sides.x` is the lower number.
fn weightsAt(p: array<Wide, 3>, sides: vec2u) -> Wide {
  var a = NOTHING;
  var b = NOTHING;
  var rounding = ZERO;
  for (var i = 0u; i < 8u && sides[i / 4u] < EDGE; i++) {
    if i == 4u { b = a; }
    let side = wideRow(BOUNDARY_ROWS + sides[i / 4u]);
    let corner = selectWide(oneOf(p, i % 4u), NOTHING, vec4(i % 4u == 3u));
    a = appended(a, dotWide(side, corner));
    rounding = vec4i(rounding.yzw, max(rounding.x, roundingOf(side, corner)));
  }
  // On an edge, each end takes the other's value. That does not depend on which is which, so neighbours agree.
  let edges = EDGE + vec4u(0u, 1u, 2u, 3u);
  var weights = selectWide(turned(turned(a)), turned(a), edges.yzxw != vec4u(sides.y));
  weights = selectWide(weights, Wide(vec4i(0x2000000), vec4i(), vec4i()), vec4(sides.x >= EDGE));
  // Within the primitive, it is a cross product: b.y a.z - b.z a.y, and so on.
  for (var k = 0u; k < 3u && sides.y < EDGE; k++) {
    let u = negateWhere(selectWide(NOTHING, a, vec4(false, true, true, false)), vec4(false, true, false, false));
    weights = appended(weights, dotWide(u, Wide(b.high.xzyw, b.low.xzyw, b.exponent.xzyw)));
    a = turned(a);
    b = turned(b);
  }
  if sides.y < EDGE { weights = rotated(weights); }
  if sides.x == CURSOR { weights = withoutNoise(weights, a, b, rounding.xyz); }
  let unused = (edges == vec4u(sides.x)) | (edges == vec4u(sides.y)) | vec4(false, false, false, true);
  weights = selectWide(weights, NOTHING, unused);
  return Wide(weights.high, weights.low, weights.exponent - (largestOf(weights.exponent.xyz) + 51));
}

fn combined(corners: array<Wide, 3>, weights: Wide) -> Wide {
  var p = corners;
  var point: Wide;
  for (var k = 0u; k < 4u; k++) {
    let across = rotated(appended(appended(appended(NOTHING, headOf(p[0])), headOf(p[1])), headOf(p[2])));
    point = appended(point, dotWide(across, weights));
    p = array(rotated(p[0]), rotated(p[1]), rotated(p[2]));
  }
  return point;
}

fn meet(subject: Subject, sides: vec2u) -> Meeting {
  var p = array(NOTHING, NOTHING, NOTHING);
  var excess = vec3i();
  for (var k = 0u; k < 3u; k++) {
    let position = widePositionOf(subject.format, storedAt(0u, subject.format, subject.addresses[k]), subject.instance);
    p = array(p[1], p[2], position);
    excess = vec3i(excess.yz, select(excessOf(position), 0, EDGE + k == sides.x || EDGE + k == sides.y));
  }

  var weights: Wide;
  var point: Wide;
  var clampedBy = vec3i();
  var turn = 0;
  for (var attempt = 0u; attempt < 2u; attempt++) {
    weights = weightsAt(p, sides);
    turn = i32(any(weights.high > vec4i())) - i32(any(weights.high < vec4i()));
    weights = negateWhere(weights, weights.high < vec4i());
    point = combined(p, weights);
    // Where corners beyond reach have cancelled nearly every digit, a smaller primitive that looks the same stands in.
    let most = largestOf(excess);
    if most == 0 || attempt == 1u || largestOf(point.exponent.xyz) - point.exponent.w > view.reach + most - 36 { break; }
    clampedBy = excess;
    p = array(clampedToReach(p[0], excess.x), clampedToReach(p[1], excess.y), clampedToReach(p[2], excess.z));
  }

  let shares = toF32(weights).xyz;
  let scale = 1.0 / (shares.x + shares.y + shares.z);
  let real = toF32(Wide(weights.high, weights.low, weights.exponent - vec4i(clampedBy - leastOf(clampedBy, shares), 0))).xyz;
  // The sum of the weights is from 1 to 6, and must not make the product overflow.
  let small = Wide(point.high, point.low, point.exponent - 3);
  return Meeting(small, 8.0 * scale, real / (real.x + real.y + real.z), turn);
}

// The least of those whose corner has a share.
fn leastOf(v: vec3i, shares: vec3f) -> i32 {
  return -largestOf(select(vec3i(-1000), -v, shares > vec3f()));
}
