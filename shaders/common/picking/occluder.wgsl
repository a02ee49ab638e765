// Whether a vertex is behind the view's depth image. src/viewing/occluder.ts explains the test.
// #include "../view/view.wgsl"
// #include "../view/resources.wgsl"

const FURTHEST = 1e37f;

// Depth times `away`. A distance that is not a positive number is further than anything.
fn distanceOf(texel: vec4f) -> f32 {
  let isUnknown = (view.occluder.isDistance == 1u) & (bitcast<u32>(texel.x) - 1u >= bitcast<u32>(FURTHEST));
  return select(view.occluder.away * texel.x, FURTHEST, isUnknown);
}

// Of several samples, the furthest.
fn distanceAt(texel: vec2i, samples: u32) -> f32 {
  if samples == 1u {
    return distanceOf(textureLoad(depths, texel, 0));
  }
  var furthest = -FURTHEST;
  for (var i = 0u; i < samples; i++) {
    furthest = max(furthest, distanceOf(textureLoad(sampledDepths, texel, i32(i))));
  }
  return furthest;
}

// Of the steps to either side of a texel, the smaller; but 0 at a ridge or an edge, where they disagree.
fn slopeOf(before: f32, here: f32, after: f32) -> f32 {
  return max(0.0, max(min(here - before, after - here), min(before - here, here - after)));
}

fn isHidden(window: vec4f, w: f32, wanted: bool) -> bool {
  let o = view.occluder;
  let size = vec2i(vec2u(o.width, o.height));
  let place = o.pixelRatio * window.xy;
  let covered = wanted & all(place >= vec2f()) & all(place < vec2f(size));
  let texel = vec2i(i32(place.x), select(i32(place.y), size.y - 1 - i32(place.y), o.flipY == 1u));
  let samples = select(0u, o.samples, covered);
  // The texel, and then those to its left, right, top and bottom.
  var here = 0.0;
  var around = vec4f();
  for (var k = 0; k < 5 && covered; k++) {
    let step = vec2i(i32(k == 2) - i32(k == 1), i32(k == 4) - i32(k == 3));
    here = around.x;
    around = vec4f(around.yzw, distanceAt(clamp(texel + step, vec2i(), size - 1), samples));
  }
  let slope = slopeOf(around.x, here, around.y) + slopeOf(around.z, here, around.w);
  let depth = select(window.z, w, o.isDistance == 1u);
  let allowed = abs(o.gain * depth + o.bias) + o.lean * slope + o.grain + 0x1p-21f * abs(depth);
  return covered & (o.away * depth - here > allowed);
}
