// Moves the standard job's 36 bytes for each vertex, and computes nothing. That makes it the limit for the others.

// Each thread takes this many vertices.
override PER_THREAD: u32;
// The threads work in teams of this many, which take turns along one stretch of vertices.
override LANES: u32;
// The benchmark writes the number of vertices in here, since bounds are cheaper to check on arrays of a known length.
const COUNT = 1u;

@group(0) @binding(0) var<storage> positions: array<vec4u, COUNT>;
@group(0) @binding(1) var<storage, read_write> window: array<vec4u, COUNT>;
@group(0) @binding(2) var<storage, read_write> codes: array<u32, COUNT>;

@compute @workgroup_size(128)
fn main(
  @builtin(workgroup_id) id: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_index) thread: u32,
) {
  let groupIndex = id.x + id.y * groups.x;
  let firstThreadOfTeam = groupIndex * 128u + thread / LANES * LANES;
  var next = firstThreadOfTeam * PER_THREAD + thread % LANES;
  for (var k = 0u; k < PER_THREAD; k++) {
    // Spare threads copy the last vertex again, which is cheaper than a branch.
    let i = min(next, COUNT - 1u);
    next += LANES;
    let position = positions[i];
    window[i] = position;
    codes[i] = position.x;
  }
}
