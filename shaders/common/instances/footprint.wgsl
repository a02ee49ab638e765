// Measures what a box covers on the screen, and how near it comes. src/viewing/instance-tests.ts has the definitions.
// #include "../spatial/box.wgsl"
// #include "../picking/distance.wgsl"

// A corner may be off by this share of the terms that made it: 16 ULPs, for this kernel and a vertex shader together.
const CORNER_ROUNDING = 16.0 * 0x1p-23f;

// A corner that is further out in NPC than this counts as not in front of the eye, so that nothing overflows.
const MAX_NDC = 1e18f;

// The other fields mean nothing unless the box is in front of the eye.
struct Footprint {
  isInFront: bool,
  size: f32, // The longer side of its rectangle, in DC.
  low: vec2f, // These are the corners of the rectangle, each moved out by its rounding.
  high: vec2f,
  nearest: f32, // The distance of its nearest corner, less its rounding.
}

// One coordinate of each of a box's eight corners.
struct Corners {
  bottom: vec4f,
  top: vec4f,
}

// `row` has one coordinate of each of a box's three half edges, and then of its middle.
fn boxCorners(row: vec4f) -> Corners {
  let section = row.w + row.x * vec4f(-1.0, 1.0, -1.0, 1.0) + row.y * vec4f(-1.0, -1.0, 1.0, 1.0);
  return Corners(section - row.z, section + row.z);
}

// Gives the least of the eight, and the greatest.
fn cornerRange(c: Corners) -> vec2f {
  let low = min(c.bottom, c.top);
  let high = max(c.bottom, c.top);
  return vec2f(min(min(low.x, low.y), min(low.z, low.w)), max(max(high.x, high.y), max(high.z, high.w)));
}

fn quotientRange(numerators: Corners, denominators: Corners) -> vec2f {
  return cornerRange(Corners(numerators.bottom / denominators.bottom, numerators.top / denominators.top));
}

// Gives the least of the corners' clip w over their w in VRC, less its rounding. `wError` is that of clip w.
fn nearestAlongSight(box: OrientedBox, w: Corners, wError: f32) -> f32 {
  let row = view.instanceTests.eyeWRow;
  let eyeW = boxCorners(row * box.axes);
  let leastEyeW = cornerRange(eyeW).x;
  let eyeWError = CORNER_ROUNDING * dot(abs(row), box.sizes);
  let nearest = quotientRange(w, eyeW).x;
  return select(-FURTHEST, nearest - (wError + nearest * eyeWError) / leastEyeW, leastEyeW > eyeWError);
}

fn measureFootprint(box: OrientedBox) -> Footprint {
  let tests = view.instanceTests;
  let rows = transpose(tests.composite * box.axes);
  let terms = absolute(tests.composite) * box.sizes;
  let clipError = CORNER_ROUNDING * terms;
  let w = boxCorners(rows[3]);
  let leastW = cornerRange(w).x;
  let isBounded = isFinite(terms) & all(terms.xyz / MAX_NDC < vec3f(leastW));
  let isInFront = isBounded & (leastW > clipError.w);

  // Find the box of NPC round the corners, and how far it may be off.
  let x = quotientRange(boxCorners(rows[0]), w);
  let y = quotientRange(boxCorners(rows[1]), w);
  let z = quotientRange(boxCorners(rows[2]), w);
  let ndcLow = vec3f(x.x, y.x, z.x);
  let ndcHigh = vec3f(x.y, y.y, z.y);
  let ndcError = (clipError.xyz + max(-ndcLow, ndcHigh) * clipError.w) / leastW;

  // Take it to DC, where an axis may run the other way.
  let scale = view.lens.scale.xyz;
  let offset = view.lens.offset.xyz;
  let error = abs(scale) * ndcError + CORNER_ROUNDING * abs(offset);
  let low = min(scale * ndcLow, scale * ndcHigh) + offset - error;
  let high = max(scale * ndcLow, scale * ndcHigh) + offset + error;
  let sides = abs(scale.xy) * (ndcHigh.xy - ndcLow.xy);

  let nearestDepth = min(tests.depthSign * low.z, tests.depthSign * high.z);
  let nearest = select(nearestDepth, nearestAlongSight(box, w, clipError.w), tests.isDistance == 1u);
  return Footprint(isInFront, max(sides.x, sides.y), low.xy, high.xy, nearest);
}
