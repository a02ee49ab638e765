// The spatial index. `order` lists a batch's primitives so that neighbours in it are neighbours in space, and a leaf
// is a run of that list. index.wgsl finds the leaves in view, and a probe has a thread for each of their primitives.
// #include "../primitives/batch.wgsl"

struct Found {
  claimed: atomic<u32>, // 0 between batches.
  count: u32,
  list: array<u32>, // Leaves, numbered through the batch's instances.
}

@group(1) @binding(14) var<storage> order: array<u32>;
@group(1) @binding(15) var<storage, read_write> found: Found;
// The masks again, word by word, since many threads set bits in one.
@group(1) @binding(2) var<storage, read_write> maskWords: array<atomic<u32>>;

const NO_PRIMITIVE = 0xffffffffu;

fn probedPrimitive(b: Batch, thread: u32) -> u32 {
  let entry = thread / b.perLeaf;
  if entry >= found.count {
    return NO_PRIMITIVE;
  }
  let leaf = found.list[entry];
  let instance = leaf / b.leaves;
  let at = (leaf - instance * b.leaves) * b.perLeaf + thread - entry * b.perLeaf;
  let nth = order[min(at, b.indexed - 1u)];
  return select(NO_PRIMITIVE, instance * b.primitivesPerInstance + nth, at < b.indexed && nth < b.indexedNow);
}

fn mark(b: Batch, primitiveInBatch: u32) {
  let word = primitiveInBatch / 32u;
  if atomicOr(&maskWords[4u * word], 1u << (primitiveInBatch % 32u)) == 0u && b.firstSummary > 0u {
    atomicOr(&maskWords[4u * (b.firstSummary + word / 32u)], 1u << (word % 32u));
  }
}
