// Morphs and skins a mesh once, however many instances it has. `addTargets` adds up the morph's offsets in `posed`, and
// `applyPose` replaces those with the posed vertices. Every later pass fetches from there.
// #include "../common/view/view.wgsl"
// #include "../common/vertices/decode.wgsl"
// #include "../stages/normal.wgsl"
// #include "../stages/transform.wgsl"

// These three are formats, packed as `unpackFormat` reads them, or NO_FORMAT for a column that is absent. For
// `addTargets`, SOURCE is the targets' format if they all have the same, and WEIGHTS is that of the morph's weights.
override SOURCE = 0u;
override JOINTS = 0u;
override WEIGHTS = 0u;
const NO_FORMAT = 0u;

// Whether `posed` holds the sum of the offsets.
override MORPHED = false;
// Whether the source is normals, and not positions.
override NORMALS = false;
// Whether a posed vertex is four f64s. The sum of its offsets then lies in the first half of those.
override WIDE = false;

struct Pose {
  count: u32,
  perThread: u32,
  // Each column's first address and its stride are counted in its format's unit.
  firstSource: u32,
  sourceStride: u32,
  firstJoints: u32,
  jointsStride: u32,
  firstWeights: u32,
  weightsStride: u32,
  matrixCount: u32,
  targetCount: u32,
  isFirst: u32, // Whether these targets start the sum.
}

// Where a morph target's offsets are in `source`, and its weight in `weights`.
struct MorphTarget {
  format: u32,
  first: u32,
  stride: u32,
  weightAddress: u32,
}

@group(1) @binding(0) var<uniform> pose: Pose;
@group(1) @binding(1) var<storage> source: array<u32>;
@group(1) @binding(2) var<storage> joints: array<u32>;
@group(1) @binding(3) var<storage> weights: array<u32>;
@group(1) @binding(4) var<storage> matrices: array<vec4u>;
@group(1) @binding(5) var<storage, read_write> posed: array<vec4u>;
@group(1) @binding(6) var<storage> targets: array<MorphTarget>;

// ---- Reading the columns

const IN_SOURCE = 0u;
const IN_JOINTS = 1u;
const IN_WEIGHTS = 2u;

// decode.wgsl calls this.
fn wordAt(column: u32, i: u32) -> u32 {
  if column == IN_JOINTS {
    return joints[i];
  } else if column == IN_WEIGHTS {
    return weights[i];
  }
  return source[i];
}

// Each field has four bits, with the first lowest.
fn unpackFormat(fields: u32) -> Format {
  return Format(fields & 15u, (fields >> 4u) & 15u, (fields >> 8u) & 15u, fields >> 12u);
}

fn valuesAt(column: u32, fields: u32, at: u32) -> vec4f {
  let format = unpackFormat(fields);
  return decodeF32(format, storedAt(column, format, at));
}

// The vertices of one thread. It takes every LANES-th, in turn with its neighbours.
struct Stretch {
  first: u32,
  end: u32,
}

fn threadStretch(thread: u32) -> Stretch {
  let start = thread / LANES * LANES * pose.perThread;
  return Stretch(start + thread % LANES, min(start + LANES * pose.perThread, pose.count));
}

// Where a vertex starts in `posed`.
fn posedPlace(vertex: u32) -> u32 {
  return select(vertex, 2u * vertex, WIDE);
}

// ---- Morphing

// Of a face's targets, most have a weight of 0 at any time, and those cost one load.
@compute @workgroup_size(THREADS)
fn addTargets(@builtin(global_invocation_id) id: vec3u) {
  let p = pose;
  let stretch = threadStretch(id.x);
  for (var vertex = stretch.first; vertex < stretch.end && p.isFirst == 1u; vertex += LANES) {
    posed[posedPlace(vertex)] = vec4u();
  }
  for (var k = 0u; k < p.targetCount; k++) {
    let morph = targets[k];
    let format = select(SOURCE, morph.format, SOURCE == NO_FORMAT);
    let weight = valuesAt(IN_WEIGHTS, WEIGHTS, morph.weightAddress).x;
    // This tests the bits after the sign, so that no compiler can take NaN for 0.
    let isZero = (bitcast<u32>(weight) << 1u) == 0u;
    let end = select(stretch.end, 0u, isZero);
    for (var vertex = stretch.first; vertex < end; vertex += LANES) {
      let offset = valuesAt(IN_SOURCE, format, morph.first + vertex * morph.stride).xyz;
      let before = bitcast<vec4f>(posed[posedPlace(vertex)]);
      let finite = isFinite(before) & isFinite(vec4f(offset, weight));
      let sum = Point(vec4f(before.xyz + weight * offset, 0.0), finite);
      posed[posedPlace(vertex)] = bitcast<vec4u>(packed(sum));
    }
  }
}

// ---- Skinning

// The joints that move a vertex. A place that is not in use has a weight of 0.
struct Influences {
  joints: vec4u,
  weights: vec4f,
  isValid: bool, // Whether the weights are finite, and each joint that has a weight exists.
}

// A skin with no weights has one joint for each vertex.
fn influenceCount() -> u32 {
  return select(1u, unpackFormat(WEIGHTS).components, WEIGHTS != NO_FORMAT);
}

fn jointNumbers(p: Pose, vertex: u32) -> vec4f {
  return valuesAt(IN_JOINTS, JOINTS, p.firstJoints + vertex * p.jointsStride);
}

fn readInfluences(p: Pose, vertex: u32) -> Influences {
  let numbers = jointNumbers(p, vertex);
  var shares = vec4f(1.0, 0.0, 0.0, 0.0);
  if WEIGHTS != NO_FORMAT {
    let values = valuesAt(IN_WEIGHTS, WEIGHTS, p.firstWeights + vertex * p.weightsStride);
    shares = select(vec4f(), values, RAMP < vec4u(influenceCount()));
  }
  var exists = (numbers >= vec4f()) & (numbers < vec4f(f32(p.matrixCount)));
  if unpackFormat(JOINTS).kind == FLOAT { exists &= (numbers == floor(numbers)) & areFinite(numbers); }
  let isValid = all(exists | (shares == vec4f())) & isFinite(shares);
  // A joint that does not exist becomes 0, so that a load through it is safe.
  let safeNumbers = vec4u(vec4i(select(vec4f(), numbers, exists)));
  return Influences(safeNumbers, shares, isValid);
}

fn jointMatrix(joint: u32) -> mat4x4f {
  let at = 4u * joint;
  return mat4x4f(
    bitcast<vec4f>(matrices[at]),
    bitcast<vec4f>(matrices[at + 1u]),
    bitcast<vec4f>(matrices[at + 2u]),
    bitcast<vec4f>(matrices[at + 3u]),
  );
}

// Adds one joint's part of a position, or of a normal. A joint that is larger has a larger part in both.
fn addJoint(sum: Point, v: vec4f, m: mat4x4f, weight: f32) -> Point {
  var moved = m * v;
  if NORMALS {
    let forNormals = buildNormalMatrix(mat3x3f(m[0].xyz, m[1].xyz, m[2].xyz));
    let scale = select(1.0, forNormals.scale, WEIGHTS != NO_FORMAT);
    moved = vec4f(forNormals.cofactors * v.xyz * scale, 0.0);
  }
  // A joint with no weight has no effect, even if its matrix is not finite.
  let isUnused = weight == 0.0;
  let finite = sum.fromFinite & (isUnused | isFinite(moved));
  return Point(select(sum.xyzw + weight * moved, sum.xyzw, isUnused), finite);
}

// Makes weights act as if they added up to 1. A sum of 0 divides nothing, and nor does 1, since a division may round.
fn divideByWeights(sum: Point, shares: vec4f) -> Point {
  let weightSum = shares.x + shares.y + shares.z + shares.w;
  let isKept = (weightSum == 0.0) | (weightSum == 1.0);
  let reciprocal = select(1.0 / weightSum, 1.0, isKept);
  let finite = sum.fromFinite & isFinite(vec4f(weightSum));
  return Point(sum.xyzw * reciprocal, finite);
}

// A vertex as the skin takes it, which is after the morph.
fn morphedVertex(p: Pose, vertex: u32) -> Point {
  var v = valuesAt(IN_SOURCE, SOURCE, p.firstSource + vertex * p.sourceStride);
  if NORMALS { v.w = 0.0; }
  var finite = isFinite(v);
  if MORPHED {
    let offset = bitcast<vec4f>(posed[vertex]);
    finite &= isFinite(offset);
    v += offset;
  }
  if NORMALS && JOINTS != NO_FORMAT { v = vec4f(rescaled(v.xyz), 0.0); }
  return Point(v, finite);
}

// Poses a vertex that has weights, or no skin.
fn poseVertex(p: Pose, vertex: u32) -> vec4f {
  let morphed = morphedVertex(p, vertex);
  if JOINTS == NO_FORMAT {
    return packed(morphed);
  }

  let v = morphed.xyzw;
  let skin = readInfluences(p, vertex);
  let finite = morphed.fromFinite & skin.isValid;
  let count = influenceCount();
  var sum = addJoint(Point(vec4f(), finite), v, jointMatrix(skin.joints.x), skin.weights.x);
  if count > 1u { sum = addJoint(sum, v, jointMatrix(skin.joints.y), skin.weights.y); }
  if count > 2u { sum = addJoint(sum, v, jointMatrix(skin.joints.z), skin.weights.z); }
  if count > 3u { sum = addJoint(sum, v, jointMatrix(skin.joints.w), skin.weights.w); }
  return packed(divideByWeights(sum, skin.weights));
}

// Poses a thread's vertices from `first` on, for as long as they have the same joint, and returns the next. A skin with
// no weights moves whole meshes, so one load of a matrix serves many vertices. That was timed on SwiftShader.
fn poseRigidPart(p: Pose, first: u32, end: u32) -> u32 {
  let skin = readInfluences(p, first);
  let matrix = jointMatrix(skin.joints.x);
  // Joints are compared by their bits, so that no compiler can take NaN for a number.
  let joint = bitcast<u32>(jointNumbers(p, first).x);
  var vertex = first;
  loop {
    let morphed = morphedVertex(p, vertex);
    let finite = morphed.fromFinite & skin.isValid;
    let moved = addJoint(Point(vec4f(), finite), morphed.xyzw, matrix, 1.0);
    posed[vertex] = bitcast<vec4u>(packed(moved));
    vertex += LANES;
    if vertex >= end || bitcast<u32>(jointNumbers(p, vertex).x) != joint {
      break;
    }
  }
  return vertex;
}

// ---- The same in wide arithmetic

const ONE = Scalar(0x2000000, 0, -LEADING_BIT);
const TWO = Scalar(0x2000000, 0, 1 - LEADING_BIT);

// Takes the bits of four f32s.
fn widened(bits: vec4u) -> Wide {
  return decodeWide(Format(FLOAT, 4u, 4u, 4u), Stored(bits, vec4u()));
}

// a + weight b. Each component is the dot product of (0, 0, a, b) with (0, 0, 1, weight).
fn addWide(a: Wide, b: Wide, weight: f32) -> Wide {
  let factors = widened(bitcast<vec4u>(vec4f(0.0, 0.0, 1.0, weight)));
  var restOfA = a;
  var restOfB = b;
  var sum: Wide;
  for (var k = 0u; k < 4u; k++) {
    let terms = appended(appended(ZEROS, head(restOfA)), head(restOfB));
    sum = appended(sum, dotWide(terms, factors));
    restOfA = rotated(restOfA);
    restOfB = rotated(restOfB);
  }
  return sum;
}

fn applyJointWide(joint: u32, v: Wide) -> Wide {
  let at = 4u * joint;
  var moved: Wide;
  for (var row = 0u; row < 4u; row++) {
    let entries = vec4u(matrices[at][row], matrices[at + 1u][row], matrices[at + 2u][row], matrices[at + 3u][row]);
    moved = appended(moved, dotWide(widened(entries), v));
  }
  return moved;
}

// The list (0, 0, 0, n). Its dot product with another list is n times the last of that.
fn alone(n: Scalar) -> Wide {
  return appended(ZEROS, n);
}

// 1 / n, for an n that is not 0. One step of Newton's method, r (2 - n r), doubles the digits of an estimate r in f32.
fn reciprocalWide(n: Scalar) -> Scalar {
  // The estimate is made from `high` alone, so that no exponent can take it out of the range of f32.
  let ofHigh = widened(bitcast<vec4u>(vec4f(1.0 / f32(n.high))));
  let estimate = head(scaledDown(ofHigh, vec4i(n.exponent + 26)));
  let negated = head(negateWhere(Wide(vec4i(n.high), vec4i(n.low), vec4i(n.exponent)), vec4(true)));
  let correction = dotWide(appended(alone(TWO), negated), appended(alone(ONE), estimate));
  return dotWide(alone(estimate), alone(correction));
}

fn divideByWeightsWide(sum: Wide, shares: vec4f) -> Wide {
  let weightSum = dotWide(widened(bitcast<vec4u>(shares)), widened(bitcast<vec4u>(vec4f(1.0))));
  let isOne = all(vec3i(weightSum.high, weightSum.low, weightSum.exponent) == vec3i(ONE.high, ONE.low, ONE.exponent));
  if weightSum.high == 0 || isOne {
    return sum;
  }

  let reciprocal = alone(reciprocalWide(weightSum));
  var divided = sum;
  for (var k = 0u; k < 4u; k++) {
    divided = appended(divided, dotWide(alone(head(divided)), reciprocal));
  }
  return divided;
}

fn poseVertexWide(p: Pose, vertex: u32) -> Wide {
  let format = unpackFormat(SOURCE);
  var v = decodeWide(format, storedAt(IN_SOURCE, format, p.firstSource + vertex * p.sourceStride));
  if MORPHED { v = addWide(v, widened(posed[posedPlace(vertex)]), 1.0); }
  if JOINTS == NO_FORMAT {
    return v;
  }

  let skin = readInfluences(p, vertex);
  let invalid = Wide(vec4i(), vec4i(), vec4i(FAULT_EXPONENT));
  var sum = selectWide(invalid, ZEROS, vec4(skin.isValid));
  for (var i = 0u; i < influenceCount(); i++) {
    let moved = applyJointWide(skin.joints[i], v);
    if skin.weights[i] != 0.0 { sum = addWide(sum, moved, skin.weights[i]); }
  }
  if WEIGHTS != NO_FORMAT && skin.isValid { sum = divideByWeightsWide(sum, skin.weights); }
  return sum;
}

@compute @workgroup_size(THREADS)
fn applyPose(@builtin(global_invocation_id) id: vec3u) {
  let p = pose;
  let stretch = threadStretch(id.x);
  var vertex = stretch.first;
  while vertex < stretch.end {
    if WIDE {
      // An f64 lies in memory with its lower word first.
      let v = toWords(poseVertexWide(p, vertex));
      posed[2u * vertex] = vec4u(v.lower.x, v.upper.x, v.lower.y, v.upper.y);
      posed[2u * vertex + 1u] = vec4u(v.lower.z, v.upper.z, v.lower.w, v.upper.w);
      vertex += LANES;
    } else if JOINTS != NO_FORMAT && WEIGHTS == NO_FORMAT {
      vertex = poseRigidPart(p, vertex, stretch.end);
    } else {
      posed[vertex] = bitcast<vec4u>(poseVertex(p, vertex));
      vertex += LANES;
    }
  }
}
