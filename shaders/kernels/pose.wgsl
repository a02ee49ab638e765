// Morphs and skins a mesh once, however many instances it has. Every later pass fetches from `posed`.
// #include "../common/view/view.wgsl"
// #include "../common/vertices/decode.wgsl"
// #include "../stages/normal.wgsl"
// #include "../stages/transform.wgsl"

// Formats, four bits to a field; 0 for a column that is absent. For `addTargets`, SOURCE is the targets' if they all
// have one, and WEIGHTS that of the morph's weights.
override SOURCE = 0u;
override JOINTS = 0u;
override WEIGHTS = 0u;
override MORPHED = false; // Whether `posed` holds the sum of the offsets.
override NORMALS = false;
override WIDE = false; // Whether a posed vertex is four f64s. The sum of its offsets lies in the first half.

struct Pose {
  count: u32,
  perThread: u32,
  // Addresses, in each format's unit.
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

struct Target {
  format: u32,
  first: u32,
  stride: u32,
  weight: u32, // Its address.
}

@group(1) @binding(0) var<uniform> pose: Pose;
@group(1) @binding(1) var<storage> source: array<u32>;
@group(1) @binding(2) var<storage> joints: array<u32>;
@group(1) @binding(3) var<storage> weights: array<u32>;
@group(1) @binding(4) var<storage> matrices: array<vec4u>;
@group(1) @binding(5) var<storage, read_write> posed: array<vec4u>;
@group(1) @binding(6) var<storage> targets: array<Target>;

fn wordAt(column: u32, i: u32) -> u32 {
  if column == 1u {
    return joints[i];
  } else if column == 2u {
    return weights[i];
  }
  return source[i];
}

fn formatOf(fields: u32) -> Format {
  return Format(fields & 15u, (fields >> 4u) & 15u, (fields >> 8u) & 15u, fields >> 12u);
}

fn valuesAt(column: u32, fields: u32, at: u32) -> vec4f {
  return roundedOf(formatOf(fields), storedAt(column, formatOf(fields), at));
}

// The first vertex of a thread, and the end of its stretch. It takes every LANES-th.
fn verticesOf(thread: u32) -> vec2u {
  let start = thread / LANES * LANES * pose.perThread;
  return vec2u(start + thread % LANES, min(start + LANES * pose.perThread, pose.count));
}

fn slotOf(vertex: u32) -> u32 {
  return select(vertex, 2u * vertex, WIDE);
}

// Of a face's targets, most have a weight of 0 at any time, and those cost one load.
@compute @workgroup_size(THREADS)
fn addTargets(@builtin(global_invocation_id) id: vec3u) {
  let p = pose;
  let own = verticesOf(id.x);
  for (var vertex = own.x; vertex < own.y && p.isFirst == 1u; vertex += LANES) {
    posed[slotOf(vertex)] = vec4u();
  }
  for (var k = 0u; k < p.targetCount; k++) {
    let t = targets[k];
    let weight = valuesAt(2u, WEIGHTS, t.weight).x;
    let end = select(own.y, 0u, (bitcast<u32>(weight) << 1u) == 0u);
    for (var vertex = own.x; vertex < end; vertex += LANES) {
      let offset = valuesAt(0u, select(SOURCE, t.format, SOURCE == 0u), t.first + vertex * t.stride).xyz;
      let before = bitcast<vec4f>(posed[slotOf(vertex)]);
      let finite = isFinite(before) & isFinite(vec4f(offset, weight));
      posed[slotOf(vertex)] = bitcast<vec4u>(packed(Point(vec4f(before.xyz + weight * offset, 0.0), finite)));
    }
  }
}

// The joints that move a vertex. Those that do not, have a weight of 0.
struct Influences {
  joints: vec4u,
  weights: vec4f,
  valid: bool,
}

fn influencesOn(p: Pose, vertex: u32) -> Influences {
  let numbers = valuesAt(1u, JOINTS, p.firstJoints + vertex * p.jointsStride);
  var shares = vec4f(1.0, 0.0, 0.0, 0.0);
  if WEIGHTS != 0u {
    let given = vec4u(0u, 1u, 2u, 3u) < vec4u(formatOf(WEIGHTS).components);
    shares = select(vec4f(), valuesAt(2u, WEIGHTS, p.firstWeights + vertex * p.weightsStride), given);
  }
  var named = (numbers >= vec4f()) & (numbers < vec4f(f32(p.matrixCount)));
  if formatOf(JOINTS).kind == FLOAT {
    named &= (numbers == floor(numbers)) & ((bitcast<vec4u>(numbers) & vec4u(EXPONENT)) != vec4u(EXPONENT));
  }
  let valid = all(named | (shares == vec4f())) & isFinite(shares);
  return Influences(vec4u(vec4i(select(vec4f(), numbers, named))), shares, valid);
}

// Adds one joint's part of a position, or of a normal. A joint that is larger has a larger part in both.
fn addJoint(sum: Point, v: vec4f, joint: u32, weight: f32) -> Point {
  let at = 4u * joint;
  let m = mat4x4f(bitcast<vec4f>(matrices[at]), bitcast<vec4f>(matrices[at + 1u]), bitcast<vec4f>(matrices[at + 2u]), bitcast<vec4f>(matrices[at + 3u]));
  var moved = m * v;
  if NORMALS {
    let n = normalMatrixOf(mat3x3f(m[0].xyz, m[1].xyz, m[2].xyz));
    moved = vec4f(n.turn * v.xyz * select(1.0, n.scale, WEIGHTS != 0u), 0.0);
  }
  let unused = weight == 0.0;
  let finite = sum.fromFinite & (unused | isFinite(moved));
  return Point(select(sum.xyzw + weight * moved, sum.xyzw, unused), finite);
}

fn posedVertex(p: Pose, vertex: u32) -> vec4f {
  var v = valuesAt(0u, SOURCE, p.firstSource + vertex * p.sourceStride);
  if NORMALS { v.w = 0.0; }
  var finite = isFinite(v);
  if MORPHED {
    let offset = bitcast<vec4f>(posed[vertex]);
    finite &= isFinite(offset);
    v += offset;
  }
  if JOINTS == 0u {
    return packed(Point(v, finite));
  }
  if NORMALS { v = vec4f(rescaled(v.xyz), 0.0); }
  let by = influencesOn(p, vertex);
  finite &= by.valid;
  let count = select(1u, formatOf(WEIGHTS).components, WEIGHTS != 0u);
  var sum = addJoint(Point(vec4f(), finite), v, by.joints.x, by.weights.x);
  if count > 1u { sum = addJoint(sum, v, by.joints.y, by.weights.y); }
  if count > 2u { sum = addJoint(sum, v, by.joints.z, by.weights.z); }
  if count > 3u { sum = addJoint(sum, v, by.joints.w, by.weights.w); }
  return packed(sum);
}

fn widened(v: vec4u) -> Wide {
  return wideOf(Format(FLOAT, 4u, 4u, 4u), Stored(v, vec4u()));
}

// a + weight b.
fn addWide(a: Wide, b: Wide, weight: f32) -> Wide {
  let factors = widened(bitcast<vec4u>(vec4f(0.0, 0.0, 1.0, weight)));
  var terms = array(a, b);
  var sum: Wide;
  for (var k = 0u; k < 4u; k++) {
    sum = appended(sum, dotWide(appended(appended(NOTHING, headOf(terms[0])), headOf(terms[1])), factors));
    terms = array(rotated(terms[0]), rotated(terms[1]));
  }
  return sum;
}

fn widePosedVertex(p: Pose, vertex: u32) -> Wide {
  var v = wideOf(formatOf(SOURCE), storedAt(0u, formatOf(SOURCE), p.firstSource + vertex * p.sourceStride));
  if MORPHED { v = addWide(v, widened(posed[slotOf(vertex)]), 1.0); }
  if JOINTS == 0u {
    return v;
  }
  let by = influencesOn(p, vertex);
  var sum = selectWide(Wide(vec4i(), vec4i(), FAULT), NOTHING, vec4(by.valid));
  for (var i = 0u; i < select(1u, formatOf(WEIGHTS).components, WEIGHTS != 0u); i++) {
    let at = 4u * by.joints[i];
    var moved: Wide;
    for (var row = 0u; row < 4u; row++) {
      moved = appended(moved, dotWide(widened(vec4u(matrices[at][row], matrices[at + 1u][row], matrices[at + 2u][row], matrices[at + 3u][row])), v));
    }
    if by.weights[i] != 0.0 { sum = addWide(sum, moved, by.weights[i]); }
  }
  return sum;
}

@compute @workgroup_size(THREADS)
fn applyPose(@builtin(global_invocation_id) id: vec3u) {
  let p = pose;
  let own = verticesOf(id.x);
  for (var vertex = own.x; vertex < own.y; vertex += LANES) {
    if WIDE {
      let w = toWords(widePosedVertex(p, vertex));
      posed[2u * vertex] = vec4u(w[1].x, w[0].x, w[1].y, w[0].y);
      posed[2u * vertex + 1u] = vec4u(w[1].z, w[0].z, w[1].w, w[0].w);
    } else {
      posed[vertex] = bitcast<vec4u>(posedVertex(p, vertex));
    }
  }
}
