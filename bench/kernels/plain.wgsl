// Does the standard job as most people would write it, with one vertex for each thread.

struct Params {
  matrix: mat4x4f,
  size: vec2f,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage> positions: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> window: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> codes: array<u32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let i = id.x + id.y * groups.x * 64u;
  if (i >= arrayLength(&codes)) {
    return;
  }
  let clip = params.matrix * positions[i];
  codes[i] = u32(clip.x < -clip.w)
    | (u32(clip.x > clip.w) << 1u)
    | (u32(clip.y < -clip.w) << 2u)
    | (u32(clip.y > clip.w) << 3u)
    | (u32(clip.z < 0.0) << 4u)
    | (u32(clip.z > clip.w) << 5u)
    | (u32(clip.w <= 0.0) << 6u);
  let ndc = clip.xyz / clip.w;
  let pixel = (ndc.xy * vec2f(0.5, -0.5) + 0.5) * params.size;
  window[i] = select(vec4f(), vec4f(pixel, ndc.z, 1.0 / clip.w), clip.w > 0.0);
}
