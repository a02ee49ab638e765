// Gives each word of the masks the place of its first output. `countWords` fills the tree of sums, levels.wgsl scans
// that, and `placeWords` reads it.
// #include "../common/compaction/masks.wgsl"
// #include "../common/compaction/sums.wgsl"

struct Scan {
  // These three are as in Batch.
  count: u32,
  span: u32,
  firstSummary: u32,
  entries: u32, // The entries at the foot of the tree, one for each thread.
  top: u32, // The entry that has the total.
  inPieces: u32, // Whether to count the pieces of `clipped`, rather than the survivors.
  ordinal: u32, // How many batches come before this one.
  capacity: u32, // The outputs that the buffers hold.
  drawsInstances: u32, // Whether the survivors are instances, rather than primitives.
  verticesEach: u32, // The vertices to draw for each survivor.
}

@group(1) @binding(0) var<uniform> scan: Scan;
// The arguments of an indirect draw, which users may read.
@group(1) @binding(4) var<storage, read_write> draw: array<u32, 5>;
// The outputs up to the end of each batch.
@group(1) @binding(5) var<storage, read_write> totals: array<u32>;

@compute @workgroup_size(THREADS)
fn countWords(@builtin(global_invocation_id) id: vec3u) {
  let s = scan;
  let share = threadShare(id.x, s.span, s.count, s.firstSummary);
  var sum = 0u;
  for (var left = share.words; left != 0u; left = dropLowest(left)) {
    sum += countOutputs(masks[share.firstWord + lowestBit(left)], ALL_BITS, s.inPieces == 1u);
  }
  if id.x < s.entries { sums[id.x] = vec2u(sum, 0u); }
}

fn writeDrawArguments(s: Scan, total: u32) {
  let drawsInstances = s.drawsInstances == 1u;
  // The first two are the counts of vertices and of instances, and the next two are offsets.
  draw[0] = select(min(total, s.capacity) * s.verticesEach, s.verticesEach, drawsInstances);
  draw[1] = select(1u, total, drawsInstances);
  draw[2] = 0u;
  draw[3] = 0u;
  // Pieces are drawn without indices, which takes four arguments. Their fifth is the capacity that they all need.
  draw[4] = select(0u, total, s.inPieces == 1u);
}

@compute @workgroup_size(THREADS)
fn placeWords(@builtin(global_invocation_id) id: vec3u) {
  let s = scan;
  var inEarlierBatches = 0u;
  if s.ordinal > 0u { inEarlierBatches = totals[s.ordinal - 1u]; }

  let share = threadShare(id.x, s.span, s.count, s.firstSummary);
  var offset = inEarlierBatches + sumBefore(min(id.x, s.entries - 1u), s.entries).x;
  for (var left = share.words; left != 0u; left = dropLowest(left)) {
    let at = share.firstWord + lowestBit(left);
    masks[at].offset = offset;
    offset += countOutputs(masks[at], ALL_BITS, s.inPieces == 1u);
  }

  if id.x == 0u {
    let total = inEarlierBatches + sums[s.top].x;
    totals[s.ordinal] = total;
    writeDrawArguments(s, total);
  }
}

// Empties the masks for a probe. With a summary, a thread clears one entry of it and the words that are in use there.
// Without one, it clears one word.
@compute @workgroup_size(THREADS)
fn clearWords(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= scan.entries {
    return;
  }
  if hasSummary(scan.firstSummary) {
    for (var left = wordsInUse(scan.firstSummary, id.x); left != 0u; left = dropLowest(left)) {
      masks[MASK_BITS * id.x + lowestBit(left)] = MaskWord();
    }
  }
  masks[scan.firstSummary + id.x] = MaskWord();
}
