// Scans one level of the tree of sums, and hands each group's total to the level above. No workgroup waits for another.
// #include "../common/compaction/sums.wgsl"

// The entries of `sums` that make the level. The level above starts where it ends.
struct Level {
  first: u32,
  count: u32,
}

@group(1) @binding(0) var<uniform> level: Level;

// For software adapters, where a barrier costs more than all the rest: each thread scans a group.
@compute @workgroup_size(THREADS)
fn scanSerially(@builtin(global_invocation_id) id: vec3u) {
  let end = level.first + level.count;
  let start = level.first + FAN * id.x;
  if start >= end {
    return;
  }
  var sum = vec2u();
  for (var at = start; at < min(start + FAN, end); at++) {
    let entry = sums[at];
    sums[at] = sum;
    sum = joined(sum, entry);
  }
  sums[end + id.x] = sum;
}

var<workgroup> partial: array<vec2u, FAN>;

// For real GPUs: each workgroup scans a group, and its threads look twice as far back at each step.
@compute @workgroup_size(THREADS)
fn scanTogether(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  let end = level.first + level.count;
  let at = level.first + FAN * group.x + lane;
  var entry = vec2u();
  if at < end { entry = sums[at]; }
  var before = vec2u();
  for (var stride = 1u; stride < FAN; stride += stride) {
    partial[lane] = joined(before, entry);
    workgroupBarrier();
    if lane >= stride { before = joined(before, partial[lane - stride]); }
    workgroupBarrier();
  }
  if at < end { sums[at] = before; }
  if lane == FAN - 1u { sums[end + group.x] = joined(before, entry); }
}
