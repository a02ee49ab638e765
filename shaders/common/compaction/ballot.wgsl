// For real GPUs, which want neighbouring threads on neighbouring memory: each thread decides one bit of a word.
// #include "../view/view.wgsl"

var<workgroup> ballots: array<atomic<u32>, THREADS / 16u>;

// The two words that 32 threads make from a pair of bits each. Every thread of the workgroup must call it.
fn ballot(lane: u32, bits: vec2u) -> vec2u {
  let at = 2u * (lane / 32u);
  if bits.x != 0u { atomicOr(&ballots[at], 1u << (lane % 32u)); }
  if bits.y != 0u { atomicOr(&ballots[at + 1u], 1u << (lane % 32u)); }
  workgroupBarrier();
  return vec2u(atomicLoad(&ballots[at]), atomicLoad(&ballots[at + 1u]));
}
