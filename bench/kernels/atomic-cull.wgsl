// Culls in the usual way: each survivor takes the next slot from one counter, so their order differs from run to run.

// Each thread takes this many vertices.
override PER_THREAD: u32;
// The threads work in teams of this many, which take turns along one stretch of vertices.
override LANES: u32;
// The benchmark writes the number of vertices in here, since bounds are cheaper to check on arrays of a known length.
const COUNT = 1u;

@group(0) @binding(0) var<uniform> matrix: mat4x4f;
@group(0) @binding(1) var<storage> positions: array<vec4f, COUNT>;
@group(0) @binding(2) var<storage, read_write> counter: atomic<u32>;
@group(0) @binding(3) var<storage, read_write> visible: array<u32, COUNT>;

@compute @workgroup_size(128)
fn main(
  @builtin(workgroup_id) id: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_index) thread: u32,
) {
  let m = matrix;
  let groupIndex = id.x + id.y * groups.x;
  let firstThreadOfTeam = groupIndex * 128u + thread / LANES * LANES;
  let start = firstThreadOfTeam * PER_THREAD;
  let end = min(start + PER_THREAD * LANES, COUNT);
  for (var i = start + thread % LANES; i < end; i += LANES) {
    let clip = m * positions[i];
    if all(clip.xyz >= vec3f(-clip.w, -clip.w, 0.0)) & all(clip.xyz <= clip.www) {
      let slot = atomicAdd(&counter, 1u);
      visible[slot] = i;
    }
  }
}
