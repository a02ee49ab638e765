// The limit: it moves the job's 36 bytes a vertex, and computes nothing.

override PER_THREAD: u32;
override LANES: u32; // The threads that take turns along one stretch.
// The benchmark fills this in. Arrays of a known length are cheaper to check bounds on.
const COUNT = 1u;

@group(0) @binding(0) var<storage> positions: array<vec4u, COUNT>;
@group(0) @binding(1) var<storage, read_write> window: array<vec4u, COUNT>;
@group(0) @binding(2) var<storage, read_write> codes: array<u32, COUNT>;

@compute @workgroup_size(128)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(num_workgroups) groups: vec3u, @builtin(local_invocation_index) lane: u32) {
  var next = ((id.x + id.y * groups.x) * 128u + lane / LANES * LANES) * PER_THREAD + lane % LANES;
  for (var k = 0u; k < PER_THREAD; k++) {
    // Spare threads copy the last vertex again, which is cheaper than a branch.
    let i = min(next, COUNT - 1u);
    next += LANES;
    let p = positions[i];
    window[i] = p;
    codes[i] = p.x;
  }
}
