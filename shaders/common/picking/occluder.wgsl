// Tests whether a vertex is behind the view's depth image. src/viewing/occluder.ts explains the test.
// #include "../view/view.wgsl"
// #include "../view/resources.wgsl"
// #include "distance.wgsl"

// In an image of distances, a value that is not a positive number is further than anything.
fn sampleDistance(value: f32) -> f32 {
  // As a u32, a negative number or NaN is above any positive one, and 0 is too once it has wrapped round.
  let isOutOfRange = bitcast<u32>(value) - 1u >= bitcast<u32>(FURTHEST);
  let isUnknown = (view.occluder.isDistance == 1u) & isOutOfRange;
  return select(view.occluder.depthSign * value, FURTHEST, isUnknown);
}

// The distance of a texel. If it has several samples, that is the furthest.
fn texelDistance(texel: vec2i, samples: u32) -> f32 {
  if samples == 1u {
    return sampleDistance(textureLoad(depths, texel, 0).x);
  }
  var furthest = -FURTHEST;
  for (var i = 0u; i < samples; i++) {
    furthest = max(furthest, sampleDistance(textureLoad(sampledDepths, texel, i32(i)).x));
  }
  return furthest;
}

// The smaller of the steps to either side of a texel; but 0 at a ridge or an edge, where they disagree.
fn smoothSlope(before: f32, here: f32, after: f32) -> f32 {
  let rising = min(here - before, after - here);
  let falling = min(before - here, here - after);
  return max(0.0, max(rising, falling));
}

// How far a point is along the line of sight: its clip w over its w in VRC. `p` is in MC, measured from the centre.
fn pointDistance(clipW: f32, p: vec4f) -> f32 {
  let eyeW = dot(view.occluder.eyeWRow, p);
  let isFinitelyFar = eyeW > clipW / FURTHEST;
  return select(FURTHEST, clipW / select(1.0, eyeW, isFinitelyFar), isFinitelyFar);
}

// `alongSight` is the vertex's `pointDistance`. Software adapters pay for a branch that no thread takes, so a caller
// that may not want the answer says so in `isWanted`, and then no texel is read.
fn isHidden(window: vec4f, alongSight: f32, isWanted: bool) -> bool {
  let occluder = view.occluder;
  let size = vec2i(vec2u(occluder.width, occluder.height));
  let place = occluder.pixelRatio * window.xy;
  let isInImage = all(place >= vec2f()) & all(place < vec2f(size));
  let isCovered = isWanted & (occluder.isPresent == 1u) & isInImage;
  let row = select(i32(place.y), size.y - 1 - i32(place.y), occluder.flipY == 1u);
  let texel = vec2i(i32(place.x), row);
  let samples = select(0u, occluder.samples, isCovered);

  // Read the texel, and then those to its left, right, top and bottom. Each distance enters `around` at its end and
  // pushes the others along, so the first comes out into `here`.
  var here = 0.0;
  var around = vec4f();
  for (var k = 0; k < 5 && isCovered; k++) {
    let offset = vec2i(i32(k == 2) - i32(k == 1), i32(k == 4) - i32(k == 3));
    let neighbour = clamp(texel + offset, vec2i(), size - 1);
    here = around.x;
    around = vec4f(around.yzw, texelDistance(neighbour, samples));
  }

  let slope = smoothSlope(around.x, here, around.y) + smoothSlope(around.z, here, around.w);
  let depth = select(window.z, alongSight, occluder.isDistance == 1u);
  let tolerance = abs(occluder.gain * depth + occluder.bias);
  // The vertex's own depth is an f32, which is allowed four ULPs.
  let rounding = 0x1p-21f * abs(depth);
  let allowed = tolerance + occluder.slopeScale * slope + occluder.quantisation + rounding;
  return isCovered & (occluder.depthSign * depth - here > allowed);
}
