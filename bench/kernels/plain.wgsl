// The job as most people would write it: one vertex a thread.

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
  let c = params.matrix * positions[i];
  codes[i] = u32(c.x < -c.w) | (u32(c.x > c.w) << 1u) | (u32(c.y < -c.w) << 2u) | (u32(c.y > c.w) << 3u)
    | (u32(c.z < 0.0) << 4u) | (u32(c.z > c.w) << 5u) | (u32(c.w <= 0.0) << 6u);
  let n = c.xyz / c.w;
  window[i] = select(vec4f(), vec4f((n.xy * vec2f(0.5, -0.5) + 0.5) * params.size, n.z, 1.0 / c.w), c.w > 0.0);
}
