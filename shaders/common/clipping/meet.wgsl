// Finds the point of a primitive where two sides meet, afresh and in wide arithmetic, so that no error builds up from
// one cut to the next.
//
// A side is a boundary, one of the two planes through the cursor, or one of the primitive's own edges. They are
// numbered in that order, and a pair of sides always has the lower number first.
//
// A compiler copies `dotWide` into every place that calls it. So the functions here call it from one place in a loop,
// and move their operands round between the turns.
// #include "../primitives/batch.wgsl"
// #include "../vertices/fetch.wgsl"

// Whether the positions are f32s that start words. One other pipeline serves every other format.
override PLAIN = false;

// This side and the next are the planes through the cursor.
const CURSOR = BOUNDARIES;
// Side EDGE + k is the edge opposite corner k. A line is the edge opposite a third corner.
const EDGE = 16u;

// Where the positions of the primitive that a thread is working on are stored.
struct StoredPrimitive {
  format: Format,
  corners: u32,
  addresses: vec3u,
  instance: u32,
}

fn storedPrimitive(b: Batch, primitiveInBatch: u32) -> StoredPrimitive {
  let topology = batchTopology(b);
  let primitive = primitiveAt(b, topology, primitiveInBatch);
  var format = Format(b.kind, b.bytes, b.components, 1u);
  if PLAIN { format = Format(FLOAT, 4u, b.components, 4u); }
  let addresses = cornerAddresses(b, topology, primitive, select(1u, 4u, PLAIN));
  return StoredPrimitive(format, b.corners, addresses, b.firstMatrix + primitive.instance);
}

fn max3(v: vec3i) -> i32 {
  return max(v.x, max(v.y, v.z));
}

// ---- The barycentric weights of the point

// Moves each of the first three numbers down a place, and the first to the third.
fn cycled(n: Wide) -> Wide {
  return Wide(n.high.yzxw, n.low.yzxw, n.exponent.yzxw);
}

// Corner `k`, or zeros for a fourth, with no dynamic index.
fn cornerOrZeros(p: array<Wide, 3>, k: u32) -> Wide {
  var corner = selectWide(p[0], p[1], vec4(k == 1u));
  corner = selectWide(corner, p[2], vec4(k == 2u));
  return selectWide(corner, ZEROS, vec4(k == 3u));
}

// A side is a linear function on the primitive, and so is known by its values at the three corners.
struct SideValues {
  // Those of the last side that is not an edge, and of the one before it, if there is one.
  last: Wide,
  before: Wide,
  // For each corner, the exponent of the larger of their roundings.
  noise: vec3i,
}

fn evaluateSides(p: array<Wide, 3>, sides: vec2u) -> SideValues {
  var last = ZEROS;
  var before = ZEROS;
  var noise = vec4i(ZERO_EXPONENT);
  // Each side takes four turns, so that its three values end up in the first three places.
  for (var i = 0u; i < 8u && sides[i / 4u] < EDGE; i++) {
    if i == 4u { before = last; }
    let plane = wideRow(BOUNDARY_ROWS + sides[i / 4u]);
    let corner = cornerOrZeros(p, i % 4u);
    last = appended(last, dotWide(plane, corner));
    noise = vec4i(noise.yzw, max(noise.x, noiseExponent(plane, corner)));
  }
  return SideValues(last, before, noise.xyz);
}

// The first component of the cross product of b and a: b.y a.z - b.z a.y.
fn crossX(b: Wide, a: Wide) -> Scalar {
  let yz = selectWide(ZEROS, a, vec4(false, true, true, false));
  let signedYz = negateWhere(yz, vec4(false, true, false, false));
  return dotWide(signedYz, Wide(b.high.xzyw, b.low.xzyw, b.exponent.xzyw));
}

// Takes the weights at the cursor that are lost in rounding for 0, so that both triangles on an edge are hit. For a
// triangle with no area, all three are.
fn withoutNoise(weights: Wide, values: SideValues) -> Wide {
  let sizes = max(max(values.last.exponent.xyz, values.before.exponent.xyz), values.noise);
  // A weight is made of the other two corners' values, so its rounding is that of either one times the other's size.
  let noise = max(values.noise.yzx + sizes.zxy, values.noise.zxy + sizes.yzx) + LEADING_BIT + 2;
  let hasArea = max3(weights.exponent.xyz) > max3(noise) + 2;
  let isSignificant = (weights.exponent.xyz > noise) & vec3(hasArea);
  return selectWide(ZEROS, weights, vec4(isSignificant, false));
}

// The weights of the point where two sides meet, up to a factor and their signs. They are at right angles to both
// sides' values. Each case below overrules the one before it.
fn meetingWeights(p: array<Wide, 3>, sides: vec2u) -> Wide {
  let values = evaluateSides(p, sides);
  var a = values.last;
  var b = values.before;
  let edges = EDGE + RAMP;

  // On an edge, each end takes the other's value. That does not depend on which is which, so neighbours agree.
  let nextIsOnEdge = edges.yzxw != vec4u(sides.y);
  var weights = selectWide(cycled(cycled(a)), cycled(a), nextIsOnEdge);

  // Two edges meet at a vertex, for which any weight will do.
  let anyWeight = Wide(vec4i(1 << 25u), vec4i(), vec4i());
  weights = selectWide(weights, anyWeight, vec4(sides.x >= EDGE));

  // Within the primitive, the weights are the cross product of the two sides' values.
  let isInterior = sides.y < EDGE;
  for (var k = 0u; k < 3u && isInterior; k++) {
    weights = appended(weights, crossX(b, a));
    a = cycled(a);
    b = cycled(b);
  }
  if isInterior { weights = rotated(weights); }
  if sides.x == CURSOR { weights = withoutNoise(weights, values); }

  // A corner has no weight on the edge opposite it, and there is no fourth corner.
  let isUnused = (edges == vec4u(sides.x)) | (edges == vec4u(sides.y)) | vec4(false, false, false, true);
  weights = selectWide(weights, ZEROS, isUnused);
  // Bring the largest to between 1 and 2.
  return scaledDown(weights, vec4i(max3(weights.exponent.xyz) + LEADING_BIT));
}

fn weightedSum(corners: array<Wide, 3>, weights: Wide) -> Wide {
  var p = corners;
  var point: Wide;
  for (var k = 0u; k < 4u; k++) {
    // Gather one coordinate of the three corners, and a 0.
    var coordinates = appended(ZEROS, head(p[0]));
    coordinates = appended(coordinates, head(p[1]));
    coordinates = appended(coordinates, head(p[2]));
    point = appended(point, dotWide(rotated(coordinates), weights));
    p = array(rotated(p[0]), rotated(p[1]), rotated(p[2]));
  }
  return point;
}

// ---- Corners that are too far away for the digits

// About how far a homogeneous point is from the origin, as a power of two.
fn distanceExponent(p: Wide) -> i32 {
  return max3(p.exponent.xyz) - p.exponent.w;
}

// The powers of two by which a point is beyond the view's reach. One at infinity loses no digits, and is not beyond it.
fn excessOverReach(p: Wide) -> i32 {
  return select(max(distanceExponent(p) - view.reach, 0), 0, p.high.w == 0);
}

// Brings a point within reach. Its coordinates that are not huge stay as they are, so a floor keeps its height.
fn clampedToReach(p: Wide, excess: i32) -> Wide {
  // A coordinate is huge when it is within 2^16 of the reach.
  let huge = p.exponent.w + view.reach - 16;
  let exponents = max(p.exponent.xyz - excess, min(p.exponent.xyz, vec3i(huge)));
  return Wide(p.high, p.low, vec4i(exponents, p.exponent.w));
}

// Turns weights of corners that were brought in by `excess` powers of two into weights of the corners as they were
// given. `rounded` is the same weights in f32.
fn unclampedWeights(weights: Wide, rounded: vec3f, excess: vec3i) -> vec3f {
  // Only their ratios matter, so the least excess of a corner that has a weight is left out.
  let leastExcess = -max3(select(vec3i(-1000), -excess, rounded > vec3f()));
  let unclamped = toF32(scaledDown(weights, vec4i(excess - leastExcess, 0))).xyz;
  return unclamped / (unclamped.x + unclamped.y + unclamped.z);
}

// ---- The point

struct Meeting {
  point: Wide, // Times `scale`, this is the point in MC.
  scale: f32,
  weights: vec3f,
  // At the cursor this is 1 where the corners run round it anticlockwise in DC, -1 clockwise, and 0 where they do not.
  winding: i32,
}

fn meet(primitive: StoredPrimitive, sides: vec2u) -> Meeting {
  // Read the corners. Each enters at the end, and pushes the others along.
  var p = array(ZEROS, ZEROS, ZEROS);
  var excess = vec3i();
  for (var k = 0u; k < 3u; k++) {
    let stored = storedVertex(primitive.format, primitive.addresses[k]);
    let position = widePosition(primitive.format, stored, primitive.instance);
    let isUnused = EDGE + k == sides.x || EDGE + k == sides.y;
    p = array(p[1], p[2], position);
    excess = vec3i(excess.yz, select(excessOverReach(position), 0, isUnused));
  }

  var weights: Wide;
  var point: Wide;
  var clampedBy = vec3i();
  var winding = 0;
  for (var attempt = 0u; attempt < 2u; attempt++) {
    weights = meetingWeights(p, sides);
    winding = i32(any(weights.high > vec4i())) - i32(any(weights.high < vec4i()));
    weights = negateWhere(weights, weights.high < vec4i());
    point = weightedSum(p, weights);

    // Where corners beyond reach have cancelled 36 bits or more, which is nearly every digit, a smaller primitive that
    // looks the same stands in.
    let mostExcess = max3(excess);
    let hasDigits = distanceExponent(point) > view.reach + mostExcess - 36;
    if mostExcess == 0 || attempt == 1u || hasDigits { break; }
    clampedBy = excess;
    p = array(clampedToReach(p[0], excess.x), clampedToReach(p[1], excess.y), clampedToReach(p[2], excess.z));
  }

  let rounded = toF32(weights).xyz;
  let scale = 1.0 / (rounded.x + rounded.y + rounded.z);
  // The sum of the weights is from 1 to 6, and must not make a product overflow. So an eighth of the point is kept.
  return Meeting(scaledDown(point, vec4i(3)), 8.0 * scale, unclampedWeights(weights, rounded, clampedBy), winding);
}
