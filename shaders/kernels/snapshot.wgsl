// Copies the part of a buffer that is in use, which only the GPU knows, before later work can overwrite it.
// #include "../common/view/view.wgsl"

struct Snapshot {
  first: u32, // The word of the whole buffer that the bindings start at.
  count: u32, // The words that are bound.
  isCounted: u32, // Otherwise all of the buffer is in use.
  // The part in use has `words` words for each `per` of `counter[counterWord]`.
  counterWord: u32,
  words: u32,
  per: u32,
}

// The words that one thread copies. src/gpu/device/snapshots.ts has the same.
const WORDS_PER_THREAD = 256u;

@group(1) @binding(0) var<uniform> snapshot: Snapshot;
@group(1) @binding(1) var<storage> counter: array<u32>;
@group(1) @binding(2) var<storage> original: array<u32>;
@group(1) @binding(3) var<storage, read_write> copy: array<u32>;

// Counts the words of the bindings that are in use.
fn wordsToCopy(s: Snapshot) -> u32 {
  if s.isCounted == 0u {
    return s.count;
  }
  let inWholeBuffer = counter[s.counterWord] / s.per * s.words;
  return min(s.count, max(inWholeBuffer, s.first) - s.first);
}

// The threads of a workgroup take turns along one stretch, so that they touch neighbouring memory.
@compute @workgroup_size(THREADS)
fn takeSnapshot(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  let end = wordsToCopy(snapshot);
  var at = group.x * THREADS * WORDS_PER_THREAD + lane;
  for (var k = 0u; k < WORDS_PER_THREAD; k++) {
    if at >= end { break; }
    copy[at] = original[at];
    at += THREADS;
  }
}
