// Sorts primitives by their vertices' clip codes: rejected, wholly inside, or crossing a boundary. It fills the masks,
// and lists the crossings.
// #include "../common/primitives/batch.wgsl"
// #include "../common/compaction/masks.wgsl"
// #include "../common/compaction/ballot.wgsl"
// #include "../stages/clip-code.wgsl"
// #include "../stages/facing.wgsl"

// Whether to list the crossings.
override PIECES = false;
// Whether to look only at the primitives that a spatial index has marked.
override MARKED = false;

@group(1) @binding(4) var<storage> codes: array<u32>;
@group(1) @binding(5) var<storage> clip: array<vec4f>;

struct Verdict {
  codes: vec3u,
  isUncertain: bool, // Whether the clipper must decide which way it faces.
  survives: bool,
}

fn classify(b: Batch, primitiveInBatch: u32) -> Verdict {
  let topology = kernelTopology();
  let primitive = primitiveOrLast(b, topology, primitiveInBatch);
  let at = primitive.places;
  // A point or a line repeats its last code, without loading it again.
  var clipCodes = vec3u(codes[at.x]);
  if CORNERS > 1u { clipCodes = vec3u(clipCodes.x, vec2u(codes[at.y])); }
  if CORNERS > 2u { clipCodes.z = codes[at.z]; }

  var survives = primitive.exists & isVisible(clipCodes);
  var isUncertain = false;
  if has(topology, DROPS_BACK | DROPS_FRONT) {
    let face = facing(clip[at.x].xyw, clip[at.y].xyw, clip[at.z].xyw);
    // Only a triangle that is going to be clipped can be looked at again.
    let crosses = (clipCodes.x | clipCodes.y | clipCodes.z) != 0u;
    isUncertain = face.isUncertain & crosses;
    survives &= isUncertain | !isCulled(topology, face.determinant);
  }
  return Verdict(clipCodes, isUncertain, survives);
}

// A primitive's part of its word, given its own bit. Here and below, x is the `visible` mask and y the `crossing` mask.
fn maskBits(verdict: Verdict, bit: u32) -> vec2u {
  let visible = select(0u, bit, verdict.survives);
  let crossing = select(0u, visible, PIECES && any(verdict.codes != vec3u()));
  return vec2u(visible, crossing);
}

// Stores a word, and claims places in the list for its crossings. Returns the word.
fn storeWord(at: u32, bits: vec2u) -> MaskWord {
  var firstCrossing = 0u;
  if PIECES && bits.y != 0u { firstCrossing = atomicAdd(&crossings.claimed, countOneBits(bits.y)); }
  let word = MaskWord(bits.x, bits.y, firstCrossing, 0u);
  masks[at] = word;
  return word;
}

fn listCrossing(place: u32, primitiveInBatch: u32, verdict: Verdict) {
  crossings.list[place] = packCrossing(primitiveInBatch, verdict.codes, verdict.isUncertain);
}

// ---- For real GPUs: each thread does one primitive

// Each word, as the thread that leads it has stored it.
var<workgroup> storedWords: array<MaskWord, THREADS / MASK_BITS>;

@compute @workgroup_size(THREADS)
fn classifyEach(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
  let b = batch;
  let at = id.x / MASK_BITS;
  let isInBatch = id.x < b.count;
  var verdict: Verdict;
  if isInBatch && (!MARKED || hasBit(masks[at].visible, lane % MASK_BITS)) { verdict = classify(b, id.x); }
  // Every thread must read its mark before the word is overwritten.
  if MARKED { storageBarrier(); }

  let votes = maskBits(verdict, 1u);
  let bits = ballot(lane, votes);
  if isInBatch && leadsWord(lane) { storedWords[lane / MASK_BITS] = storeWord(at, bits); }
  if PIECES {
    workgroupBarrier();
    if votes.y != 0u {
      let word = storedWords[lane / MASK_BITS];
      let earlier = countOneBits(word.crossing & bitsBelow(lane));
      listCrossing(word.firstCrossing + earlier, id.x, verdict);
    }
  }
}

// ---- For software adapters, where a barrier costs more than all else: each thread does whole words

// Stores a word and lists its crossings. Those are few, so they are classified again, and not kept.
fn finishWord(b: Batch, at: u32, bits: vec2u) {
  var place = storeWord(at, bits).firstCrossing;
  for (var left = bits.y; PIECES && left != 0u; left = dropLowest(left)) {
    let primitiveInBatch = MASK_BITS * at + lowestBit(left);
    listCrossing(place, primitiveInBatch, classify(b, primitiveInBatch));
    place++;
  }
}

@compute @workgroup_size(THREADS)
fn classifyWords(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let first = MASK_BITS * id.x;
  var bits = vec2u();
  if first < b.count {
    for (var k = 0u; k < MASK_BITS; k++) {
      bits |= maskBits(classify(b, first + k), 1u << k);
    }
    finishWord(b, id.x, bits);
  }
}

// After a spatial index, this looks at just the primitives that it has marked.
@compute @workgroup_size(THREADS)
fn classifyMarked(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let share = threadShare(id.x, b.span, b.count, b.firstSummary);
  for (var wordsLeft = share.words; wordsLeft != 0u; wordsLeft = dropLowest(wordsLeft)) {
    let at = share.firstWord + lowestBit(wordsLeft);
    var bits = vec2u();
    for (var left = masks[at].visible; left != 0u; left = dropLowest(left)) {
      bits |= maskBits(classify(b, MASK_BITS * at + lowestBit(left)), keepLowest(left));
    }
    finishWord(b, at, bits);
  }
}
