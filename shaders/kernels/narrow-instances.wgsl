// Drops, from the instances that are in view, those that are of the wrong size and those that a depth pyramid hides.
// It runs only in the frames whose view asks for either.
// #include "../common/primitives/batch.wgsl"
// #include "../common/compaction/masks.wgsl"
// #include "../common/compaction/ballot.wgsl"
// #include "../common/instances/mesh-box.wgsl"
// #include "../common/instances/footprint.wgsl"
// #include "../common/instances/pyramid-levels.wgsl"

// A point or a line can light a pixel that it only touches, so a rectangle is widened by this many texels.
const MARGIN = 0.5;

// For this kernel, group 2 holds the pyramid in place of resources.wgsl.
@group(2) @binding(0) var<storage> pyramid: array<u32>;

fn hasWantedSize(footprint: Footprint) -> bool {
  let tests = view.instanceTests;
  let isBelowMost = (footprint.size < tests.mostSize) | (tests.admitsInfinity == 1u);
  let isInRange = (footprint.size >= tests.leastSize) & isBelowMost;
  return select(tests.admitsInfinity == 1u, isInRange, footprint.isInFront);
}

// Whether all of the image, from one texel to another, is nearer than a distance. It reads the finest level at which
// those texels lie under few enough cells.
fn isAllNearer(firstTexel: vec2u, lastTexel: vec2u, distance: f32) -> bool {
  var level = firstLevel(view.instanceTests.imageSize);
  var first = firstTexel / CELL_TEXELS;
  var last = lastTexel / CELL_TEXELS;
  while (last.x - first.x + 1u) * (last.y - first.y + 1u) > MAX_CELLS {
    level = nextLevel(level);
    first /= 2u;
    last /= 2u;
  }

  var isNearer = true;
  for (var y = first.y; y <= last.y && isNearer; y++) {
    for (var x = first.x; x <= last.x && isNearer; x++) {
      isNearer = unpackCell(pyramid[cellAddress(level, vec2u(x, y))]) < distance;
    }
  }
  return isNearer;
}

fn isOccluded(footprint: Footprint) -> bool {
  let tests = view.instanceTests;
  let imageSize = vec2f(tests.imageSize);
  let low = tests.pixelRatio * footprint.low - MARGIN;
  let high = tests.pixelRatio * footprint.high + MARGIN;
  let meetsImage = all(max(low, vec2f()) < min(high, imageSize));
  let isInExtent = all(low >= tests.hidingExtent.xy) & all(high <= tests.hidingExtent.zw);
  if !(footprint.isInFront & meetsImage & isInExtent) {
    return false;
  }
  let imageRounding = tests.gain * abs(footprint.nearest) + tests.quantisation;
  let firstTexel = vec2u(max(low, vec2f()));
  let lastTexel = vec2u(min(high, imageSize - 1.0));
  return isAllNearer(firstTexel, lastTexel, footprint.nearest - imageRounding);
}

fn isKept(box: MeshBox, instance: u32) -> bool {
  let placement = boxPlacement(Split(box.middleHigh, box.middleLow), instance);
  let footprint = measureFootprint(placeBox(placement, vec3f(), box.half.xyz));
  return hasWantedSize(footprint) && !isOccluded(footprint);
}

// For software adapters: each thread does the survivors of a whole word.
@compute @workgroup_size(THREADS)
fn narrowInstanceWords(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let box = meshBox;
  let first = MASK_BITS * id.x;
  if first >= b.count {
    return;
  }
  var bits = 0u;
  for (var left = masks[id.x].visible; left != 0u; left = dropLowest(left)) {
    bits |= select(0u, keepLowest(left), isKept(box, b.firstMatrix + first + lowestBit(left)));
  }
  masks[id.x] = plainWord(bits);
}

// For real GPUs: each thread does one instance.
@compute @workgroup_size(THREADS)
fn narrowEachInstance(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
  let word = id.x / MASK_BITS;
  let isInBatch = id.x < batch.count;
  let isInView = isInBatch && ((masks[word].visible >> (id.x % MASK_BITS)) & 1u) == 1u;
  // Every thread must have read its word before that is written.
  storageBarrier();
  let bits = ballotOne(lane, isInView && isKept(meshBox, batch.firstMatrix + id.x));
  if isInBatch && leadsWord(lane) { masks[word] = plainWord(bits); }
}
