// For real GPUs, which want neighbouring threads on neighbouring memory: each thread decides one bit of a word.
// #include "../view/view.wgsl"
// #include "bits.wgsl"

// Each thread's two votes, at its own bit of the word.
var<workgroup> ballots: array<vec2u, THREADS>;

// Each thread casts two votes, of 0 or 1. One that leads a word gets back the two words that its group of 32 threads
// has made of theirs, and the rest get zeros. Every thread of the workgroup must call it, once.
fn ballot(lane: u32, votes: vec2u) -> vec2u {
  ballots[lane] = votes << vec2u(lane % MASK_BITS);
  workgroupBarrier();
  var bits = vec2u();
  if leadsWord(lane) {
    for (var k = 0u; k < MASK_BITS; k++) {
      bits |= ballots[lane + k];
    }
  }
  return bits;
}

// The same with one vote.
fn ballotOne(lane: u32, vote: bool) -> u32 {
  return ballot(lane, vec2u(u32(vote), 0u)).x;
}

// Whether a thread is the first of its 32, which stores their word.
fn leadsWord(lane: u32) -> bool {
  return lane % MASK_BITS == 0u;
}
