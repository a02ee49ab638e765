// A user's own shader: points to a 1920 by 1080 window.

@group(0) @binding(0) var<storage> matrix: mat4x4f;
@group(0) @binding(1) var<storage> positions: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> window: array<vec4f>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let clip = matrix * positions[id.x];
  if clip.w > 0.0 {
    let ndc = clip.xyz / clip.w;
    window[id.x] = vec4f((ndc.x + 1.0) * 960.0, (1.0 - ndc.y) * 540.0, ndc.z, 1.0 / clip.w);
  }
}
