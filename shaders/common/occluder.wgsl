// Whether a vertex is behind the view's depth image. src/viewing/occluder.ts explains the test.
// #include "view.wgsl"
// #include "resources.wgsl"

// How far from the eye a texel is, as depth times `away`. Of several samples, the farthest.
fn distanceAt(texel: vec2i, samples: u32) -> f32 {
  if samples == 1u {
    return view.occluder.away * textureLoad(depths, texel, 0).x;
  }
  var farthest = -1e30;
  for (var i = 0u; i < samples; i++) {
    farthest = max(farthest, view.occluder.away * textureLoad(sampledDepths, texel, i32(i)).x);
  }
  return farthest;
}

// Of the steps to either side of a texel, the smaller; but 0 at a ridge or an edge, where they disagree.
fn slopeOf(before: f32, here: f32, after: f32) -> f32 {
  return max(0.0, max(min(here - before, after - here), min(before - here, here - after)));
}

fn isHidden(window: vec4f, wanted: bool) -> bool {
  let o = view.occluder;
  let size = vec2i(vec2u(o.width, o.height));
  let covered = wanted & all(window.xy >= vec2f()) & all(window.xy < vec2f(size));
  let samples = select(0u, o.samples, covered);
  // The texel, and then those to its left, right, top and bottom.
  var here = 0.0;
  var around = vec4f();
  for (var k = 0; k < 5 && covered; k++) {
    let step = vec2i(i32(k == 2) - i32(k == 1), i32(k == 4) - i32(k == 3));
    here = around.x;
    around = vec4f(around.yzw, distanceAt(clamp(vec2i(window.xy) + step, vec2i(), size - 1), samples));
  }
  let slope = slopeOf(around.x, here, around.y) + slopeOf(around.z, here, around.w);
  let allowed = abs(o.gain * window.z + o.bias) + o.lean * slope + o.grain + 0x1p-21f * abs(window.z);
  return covered & (o.away * window.z - here > allowed);
}
