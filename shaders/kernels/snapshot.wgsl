// Copies the part of a buffer that is in use, which only the GPU knows, before later work can overwrite it.
// #include "../common/view/view.wgsl"

struct Snapshot {
  first: u32, // The word of the whole that the bindings start at.
  count: u32, // The words that are bound.
  counted: u32, // Which of `counter` says how much is in use, and the words for each `per` of that. 0 words: all.
  words: u32,
  per: u32,
}

const EACH = 256u;

@group(1) @binding(0) var<uniform> snapshot: Snapshot;
@group(1) @binding(1) var<storage> counter: array<u32>;
@group(1) @binding(2) var<storage> original: array<u32>;
@group(1) @binding(3) var<storage, read_write> copy: array<u32>;

@compute @workgroup_size(THREADS)
fn takeSnapshot(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  let s = snapshot;
  var end = s.count;
  if s.words > 0u { end = min(end, max(counter[s.counted] / s.per * s.words, s.first) - s.first); }
  var at = group.x * THREADS * EACH + lane;
  for (var k = 0u; k < EACH; k++) {
    if at >= end { break; }
    copy[at] = original[at];
    at += THREADS;
  }
}
