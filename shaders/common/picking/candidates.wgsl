// The primitives that may be at the cursor, and the best of them. There is no atomic of 64 bits, so the greatest
// nearness is found first, and then the lowest primitive that has it.
// #include "../view/view.wgsl"
// #include "../../stages/order.wgsl"
// #include "../../stages/wide.wgsl"

struct Candidate {
  primitiveInBatch: u32,
  key: u32, // What it is being ranked by, and in the end its nearness; 0 for a miss.
}

// Threads claim their places in any order. The result does not depend on it.
struct Candidates {
  claimed: atomic<u32>,
  count: u32,
  // The best so far, the primitive with its bits flipped. Like `claimed`, they are 0 between batches.
  nearest: atomic<u32>,
  lowest: atomic<u32>,
  // For nearest.wgsl, which ranks by these first.
  roughlyClosest: atomic<u32>,
  closest: atomic<u32>,
  list: array<Candidate>,
}

struct Picked {
  window: vec4f, // Its w is 1, or 0 where nothing is picked.
  weights: vec4f,
  primitive: u32,
  nearness: u32,
  closeness: u32,
}

// The hit in MC: a weighted sum of two homogeneous points, which the CPU adds up in f64.
struct HitPoint {
  first: Wide,
  second: Wide,
  weights: vec4f,
}

@group(1) @binding(3) var<storage, read_write> candidates: Candidates;
@group(1) @binding(6) var<storage, read_write> picked: Picked;
@group(1) @binding(7) var<storage, read_write> hitPoint: HitPoint;

// Nearness is explained in src/viewing/nearness.ts. This takes the products of a point with the cursor's rows.
fn nearnessOf(products: Wide) -> f32 {
  return quotient(headOf(rotated(rotated(products))), headOf(rotated(rotated(rotated(products)))));
}

fn keyOf(nearness: f32) -> u32 {
  return toKey(vec3f(select(nearness, 0.0, nearness == 0.0))).x;
}

fn propose(primitiveInBatch: u32, key: u32) {
  candidates.list[atomicAdd(&candidates.claimed, 1u)] = Candidate(primitiveInBatch, key);
}

fn rank(candidate: u32, nearness: u32) {
  candidates.list[candidate].key = nearness;
  atomicMax(&candidates.nearest, nearness);
}

// Takes a batch's best, and leaves the list ready for the next.
fn takeBest() -> Candidate {
  return Candidate(~atomicExchange(&candidates.lowest, 0u), atomicExchange(&candidates.nearest, 0u));
}

// Batches come in order, so a later one must be strictly better.
fn report(isFirst: bool, hit: Picked, point: HitPoint) {
  let best = select(vec2u(picked.closeness, picked.nearness), vec2u(), isFirst);
  if hit.closeness > best.x || (hit.closeness == best.x && hit.nearness > best.y) {
    picked = hit;
    hitPoint = point;
  } else if isFirst {
    picked = Picked();
  }
}
