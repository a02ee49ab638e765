// The limit: it moves the job's 36 bytes a vertex, and computes nothing.

override PER_THREAD: u32;
override COUNT: u32;

@group(0) @binding(0) var<storage> positions: array<vec4u>;
@group(0) @binding(1) var<storage, read_write> window: array<vec4u>;
@group(0) @binding(2) var<storage, read_write> codes: array<u32>;

@compute @workgroup_size(128)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(num_workgroups) groups: vec3u, @builtin(local_invocation_index) lane: u32) {
  let start = (id.x + id.y * groups.x) * PER_THREAD * 128u;
  let end = min(start + PER_THREAD * 128u, COUNT);
  for (var i = start + lane; i < end; i += 128u) {
    let p = positions[i];
    window[i] = p;
    codes[i] = p.x;
  }
}
