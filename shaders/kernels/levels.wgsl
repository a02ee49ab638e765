// Scans one level of the tree of sums, and hands each group's total to the level above. No workgroup waits for another.
// #include "../common/compaction/sums.wgsl"

struct Level {
  first: u32,
  count: u32,
}

@group(1) @binding(0) var<uniform> scanned: Level;

// For software adapters, where a barrier costs more than all the rest: a group for each thread.
@compute @workgroup_size(THREADS)
fn scanSerially(@builtin(global_invocation_id) id: vec3u) {
  let end = scanned.first + scanned.count;
  let start = scanned.first + FAN * id.x;
  if start >= end {
    return;
  }
  var sum = vec2u();
  for (var at = start; at < min(start + FAN, end); at++) {
    let here = sums[at];
    sums[at] = sum;
    sum = joined(sum, here);
  }
  sums[end + id.x] = sum;
}

var<workgroup> partial: array<vec2u, FAN>;

// For real GPUs: a group for each workgroup, whose threads double their reach at each step.
@compute @workgroup_size(THREADS)
fn scanTogether(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  let end = scanned.first + scanned.count;
  let at = scanned.first + FAN * group.x + lane;
  var own = vec2u();
  if at < end { own = sums[at]; }
  var before = vec2u();
  for (var reach = 1u; reach < FAN; reach += reach) {
    partial[lane] = joined(before, own);
    workgroupBarrier();
    if lane >= reach { before = joined(before, partial[lane - reach]); }
    workgroupBarrier();
  }
  if at < end { sums[at] = before; }
  if lane == FAN - 1u { sums[end + group.x] = joined(before, own); }
}
