// The primitives that may be at the cursor, and the best of them. There is no atomic of 64 bits, so the greatest
// nearness is found first, and then the lowest primitive that has it.
// #include "../view/view.wgsl"
// #include "../../stages/order.wgsl"
// #include "../../stages/wide.wgsl"

// Candidates are ranked by keys, of which the greatest wins. This is below every real key, so a miss has it.
const NO_KEY = 0u;

struct Candidate {
  primitiveInBatch: u32,
  key: u32, // What it is being ranked by, which in the end is its nearness.
}

// Threads claim their places in any order. The result does not depend on it. Every atomic is 0 between batches.
struct Candidates {
  claimed: atomic<u32>, // size.wgsl moves this to `count`.
  count: u32,
  // The greatest nearness so far.
  nearest: atomic<u32>,
  // The lowest primitive that has it. Its bits are flipped, so that `atomicMax` finds it from a start of 0.
  lowest: atomic<u32>,
  // nearest.wgsl ranks by closeness to the cursor first: in f32, and then in wide arithmetic.
  roughlyClosest: atomic<u32>,
  closest: atomic<u32>,
  list: array<Candidate>,
}

// The result, whose first three fields users may read. It is all zeros where nothing is picked.
struct Picked {
  window: vec4f,
  weights: vec4f,
  primitive: u32,
  // These are the keys that it won by. `closeness` counts first, and only `nearest` has one.
  nearness: u32,
  closeness: u32,
}

// `Picked.window` in the layout that users read, where a w of 1 says that something is picked.
fn pickedWindow(position: vec3f) -> vec4f {
  return vec4f(position, 1.0);
}

// The hit in MC: a weighted sum of two homogeneous points, which the CPU adds up in f64.
struct HitPoint {
  first: Wide,
  second: Wide,
  weights: vec4f, // Only x and y are used.
}

@group(1) @binding(3) var<storage, read_write> candidates: Candidates;
@group(1) @binding(6) var<storage, read_write> picked: Picked;
@group(1) @binding(7) var<storage, read_write> hitPoint: HitPoint;

// Takes the products of a point with the cursor's four rows. src/viewing/nearness.ts explains nearness.
fn pointNearness(products: Wide) -> f32 {
  let numerator = Scalar(products.high.z, products.low.z, products.exponent.z);
  let w = Scalar(products.high.w, products.low.w, products.exponent.w);
  return quotient(numerator, w);
}

fn nearnessKey(nearness: f32) -> u32 {
  // -0 must have the same key as 0.
  return toKey(vec3f(select(nearness, 0.0, nearness == 0.0))).x;
}

fn addCandidate(primitiveInBatch: u32, key: u32) {
  let place = atomicAdd(&candidates.claimed, 1u);
  candidates.list[place] = Candidate(primitiveInBatch, key);
}

// Records the key of a candidate's nearness.
fn rank(place: u32, key: u32) {
  candidates.list[place].key = key;
  atomicMax(&candidates.nearest, key);
}

// Takes a batch's best, and leaves the list ready for the next.
fn takeBest() -> Candidate {
  let primitiveInBatch = ~atomicExchange(&candidates.lowest, 0u);
  let key = atomicExchange(&candidates.nearest, NO_KEY);
  return Candidate(primitiveInBatch, key);
}

// Stores a batch's best if it beats the earlier batches'. They come in order, so a later one must be strictly better.
// For the first batch, `picked` still holds the last frame's result.
fn report(isFirst: bool, hit: Picked, point: HitPoint) {
  let closeness = select(picked.closeness, NO_KEY, isFirst);
  let nearness = select(picked.nearness, NO_KEY, isFirst);
  if hit.closeness > closeness || (hit.closeness == closeness && hit.nearness > nearness) {
    picked = hit;
    hitPoint = point;
  } else if isFirst {
    picked = Picked();
  }
}
