// The usual cull: each survivor takes the next place from one counter, so their order differs from run to run.

override PER_THREAD: u32;
override LANES: u32; // The threads that take turns along one stretch.
// The benchmark fills this in. Arrays of a known length are cheaper to check bounds on.
const COUNT = 1u;

@group(0) @binding(0) var<uniform> matrix: mat4x4f;
@group(0) @binding(1) var<storage> positions: array<vec4f, COUNT>;
@group(0) @binding(2) var<storage, read_write> counter: atomic<u32>;
@group(0) @binding(3) var<storage, read_write> visible: array<u32, COUNT>;

@compute @workgroup_size(128)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(num_workgroups) groups: vec3u, @builtin(local_invocation_index) lane: u32) {
  let m = matrix;
  let start = ((id.x + id.y * groups.x) * 128u + lane / LANES * LANES) * PER_THREAD;
  let end = min(start + PER_THREAD * LANES, COUNT);
  for (var i = start + lane % LANES; i < end; i += LANES) {
    let c = m * positions[i];
    if all(c.xyz >= vec3f(-c.w, -c.w, 0.0)) & all(c.xyz <= c.www) {
      visible[atomicAdd(&counter, 1u)] = i;
    }
  }
}
