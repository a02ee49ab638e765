// The spatial index. `order` lists a batch's primitives so that neighbours in it are neighbours in space, and a leaf
// is a run of that list. index.wgsl finds the leaves in view. A probe is a kernel that then has a thread for each of
// their primitives.
// #include "../primitives/batch.wgsl"
// #include "../compaction/bits.wgsl"

// Threads claim their places here in any order.
struct LeafList {
  claimed: atomic<u32>, // size.wgsl moves this to `count`, so it is 0 between batches.
  count: u32,
  list: array<u32>, // The leaves are numbered through the batch's instances.
}

@group(1) @binding(14) var<storage> order: array<u32>;
@group(1) @binding(15) var<storage, read_write> found: LeafList;
// The same memory as `masks`, as atomics, since many threads of a probe set bits in one word.
@group(1) @binding(2) var<storage, read_write> maskWords: array<atomic<u32>>;

const NO_PRIMITIVE = 0xffffffffu;

// The primitive that a probe's thread is for, numbered within the batch; or NO_PRIMITIVE.
fn probedPrimitive(b: Batch, thread: u32) -> u32 {
  let entry = thread / b.perLeaf;
  if entry >= found.count {
    return NO_PRIMITIVE;
  }
  let leaf = found.list[entry];
  let instance = leaf / b.leaves;
  let leafInInstance = leaf - instance * b.leaves;
  let placeInLeaf = thread - entry * b.perLeaf;
  let at = leafInInstance * b.perLeaf + placeInLeaf;
  let primitive = order[min(at, b.indexed - 1u)];
  // The last leaf may be short, and the mesh may have become shorter since the index was built.
  let exists = at < b.indexed && primitive < b.liveIndexedCount;
  return select(NO_PRIMITIVE, instance * b.primitivesPerInstance + primitive, exists);
}

// Sets one bit of `masks`, counted from the start of word `firstWord`. Returns whether it is the first in its word.
fn setMaskBit(firstWord: u32, bit: u32) -> bool {
  // A MaskWord is four u32s, of which `visible` is the first.
  return atomicOr(&maskWords[4u * (firstWord + bit / MASK_BITS)], 1u << (bit % MASK_BITS)) == 0u;
}

// Marks a primitive as visible. The first to be marked in a word marks the word in the summary, if there is one.
fn mark(b: Batch, primitiveInBatch: u32) {
  let isFirst = setMaskBit(0u, primitiveInBatch);
  if isFirst && hasSummary(b.firstSummary) { setMaskBit(b.firstSummary, primitiveInBatch / MASK_BITS); }
}
