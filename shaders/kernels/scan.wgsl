// Gives each word the place of its first output: `countWords` fills the tree of sums, and once that has been
// scanned, `placeWords` reads it.
// #include "../common/compaction/masks.wgsl"
// #include "../common/compaction/sums.wgsl"

struct Scan {
  count: u32,
  span: u32,
  firstSummary: u32,
  entries: u32, // At the foot of the tree.
  top: u32, // The entry with the total.
  inPieces: u32, // Whether to count the pieces of `clipped`, rather than the survivors.
  ordinal: u32, // Of the batch.
  capacity: u32,
  // The vertices to draw: so many for each survivor; or if that is 0, so many in an instance for each.
  perSurvivor: u32,
  perInstance: u32,
}

@group(1) @binding(0) var<uniform> scan: Scan;
// The arguments of an indirect draw. With pieces, the last is the capacity that all of them would need.
@group(1) @binding(4) var<storage, read_write> draw: array<u32, 5>;
// The outputs up to the end of each batch.
@group(1) @binding(5) var<storage, read_write> totals: array<u32>;

@compute @workgroup_size(THREADS)
fn countWords(@builtin(global_invocation_id) id: vec3u) {
  let s = scan;
  let share = shareOf(id.x, s.span, s.count, s.firstSummary);
  var sum = 0u;
  for (var left = share.words; left != 0u; left &= left - 1u) {
    sum += countIn(masks[share.firstWord + lowestBit(left)], 0xffffffffu, s.inPieces == 1u);
  }
  if id.x < s.entries { sums[id.x] = vec2u(sum, 0u); }
}

@compute @workgroup_size(THREADS)
fn placeWords(@builtin(global_invocation_id) id: vec3u) {
  let s = scan;
  var before = 0u;
  if s.ordinal > 0u { before = totals[s.ordinal - 1u]; }
  let share = shareOf(id.x, s.span, s.count, s.firstSummary);
  var sum = before + sumBefore(min(id.x, s.entries - 1u), s.entries).x;
  for (var left = share.words; left != 0u; left &= left - 1u) {
    let at = share.firstWord + lowestBit(left);
    masks[at].offset = sum;
    sum += countIn(masks[at], 0xffffffffu, s.inPieces == 1u);
  }

  if id.x == 0u {
    let total = before + sums[s.top].x;
    totals[s.ordinal] = total;
    draw[0] = min(total, s.capacity) * s.perSurvivor + s.perInstance;
    draw[1] = select(1u, total, s.perSurvivor == 0u);
    draw[2] = 0u;
    draw[3] = 0u;
    draw[4] = total * s.inPieces;
  }
}

// Empties the masks for a probe. With a summary, the cost follows the words in use.
@compute @workgroup_size(THREADS)
fn clearWords(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= scan.entries {
    return;
  }
  if scan.firstSummary > 0u {
    for (var left = masks[scan.firstSummary + id.x].visible; left != 0u; left &= left - 1u) {
      masks[32u * id.x + lowestBit(left)] = Word();
    }
  }
  masks[scan.firstSummary + id.x] = Word();
}
