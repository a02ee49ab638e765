// For real GPUs, which want neighbouring threads on neighbouring memory: each thread decides one bit of a word.
// #include "../view/view.wgsl"
// #include "bits.wgsl"

// Two words for each 32 threads.
var<workgroup> ballots: array<atomic<u32>, THREADS / 16u>;

// Each thread casts two votes, of 0 or 1, and gets back the two words that its group of 32 threads has made of theirs.
// Every thread of the workgroup must call it.
fn ballot(lane: u32, votes: vec2u) -> vec2u {
  let at = 2u * (lane / MASK_BITS);
  let bit = 1u << (lane % MASK_BITS);
  if votes.x != 0u { atomicOr(&ballots[at], bit); }
  if votes.y != 0u { atomicOr(&ballots[at + 1u], bit); }
  workgroupBarrier();
  return vec2u(atomicLoad(&ballots[at]), atomicLoad(&ballots[at + 1u]));
}

// The same with one vote.
fn ballotOne(lane: u32, vote: bool) -> u32 {
  return ballot(lane, vec2u(u32(vote), 0u)).x;
}

// Whether a thread is the first of its 32, which stores their word.
fn leadsWord(lane: u32) -> bool {
  return lane % MASK_BITS == 0u;
}
