// Copies a multisampled depth image into an array, row by row. A texel counts as its furthest sample, as it does for
// the engine's occluder.

@group(0) @binding(0) var image: texture_multisampled_2d<f32>;
@group(0) @binding(1) var<storage, read_write> depths: array<f32>;

@compute @workgroup_size(8, 8)
fn copyDepths(@builtin(global_invocation_id) id: vec3u) {
  let size = textureDimensions(image);
  if any(id.xy >= size) {
    return;
  }
  var furthest = 0.0;
  for (var i = 0u; i < textureNumSamples(image); i++) {
    furthest = max(furthest, textureLoad(image, id.xy, i).x);
  }
  depths[id.y * size.x + id.x] = furthest;
}
