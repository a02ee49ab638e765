// Sorts primitives by their vertices' codes: rejected, wholly inside, or crossing a boundary.
// #include "../common/primitives/batch.wgsl"
// #include "../common/compaction/masks.wgsl"
// #include "../common/compaction/ballot.wgsl"
// #include "../stages/clip-code.wgsl"
// #include "../stages/facing.wgsl"

override PIECES = false; // Whether to list the crossings.
override MARKED = false; // Whether to look only at the primitives that a spatial index has marked.

@group(1) @binding(4) var<storage> codes: array<u32>;
@group(1) @binding(5) var<storage> clip: array<vec4f>;

struct Verdict {
  codes: vec3u,
  doubtful: bool, // Which way it faces.
  visible: bool,
}

fn verdictOn(b: Batch, primitiveInBatch: u32) -> Verdict {
  let t = ownTopology();
  let primitive = primitiveOrLast(b, t, primitiveInBatch);
  let at = primitive.places;
  var c = vec3u(codes[at.x]);
  if CORNERS > 1u { c = vec3u(c.x, vec2u(codes[at.y])); }
  if CORNERS > 2u { c.z = codes[at.z]; }
  let some = c.x | c.y | c.z;
  var visible = primitive.exists & isVisible(c);
  var doubtful = false;
  if has(t, DROPS_BACK | DROPS_FRONT) {
    let f = facing(clip[at.x].xyw, clip[at.y].xyw, clip[at.z].xyw);
    doubtful = f.doubtful & (some != 0u);
    visible &= doubtful | !isDropped(t, f.turn);
  }
  return Verdict(c, doubtful, visible);
}

// Its bit of the `visible` mask and of the `crossing` mask.
fn bitsOf(verdict: Verdict, bit: u32) -> vec2u {
  let visible = select(0u, bit, verdict.visible);
  return vec2u(visible, select(0u, visible, PIECES && any(verdict.codes != vec3u())));
}

// Stores a word, and claims places in the list for its crossings. Returns the first.
fn storeWord(at: u32, bits: vec2u) -> u32 {
  var first = 0u;
  if PIECES && bits.y != 0u { first = atomicAdd(&crossings.claimed, countOneBits(bits.y)); }
  masks[at] = Word(bits.x, bits.y, first, 0u);
  return first;
}

fn listCrossing(place: u32, primitiveInBatch: u32, v: Verdict) {
  crossings.list[place] = Crossing(primitiveInBatch, 0u, v.codes.x | (v.codes.y << 16u), v.codes.z | (u32(v.doubtful) << 16u));
}

var<workgroup> firstCrossings: array<u32, THREADS / 32u>;

@compute @workgroup_size(THREADS)
fn classifyEach(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
  let b = batch;
  var verdict: Verdict;
  if id.x < b.count && (!MARKED || ((masks[id.x / 32u].visible >> (lane % 32u)) & 1u) == 1u) { verdict = verdictOn(b, id.x); }
  if MARKED { storageBarrier(); }
  let own = bitsOf(verdict, 1u);
  let bits = ballot(lane, own);
  if id.x < b.count && lane % 32u == 0u { firstCrossings[lane / 32u] = storeWord(id.x / 32u, bits); }
  if PIECES {
    workgroupBarrier();
    if own.y != 0u { listCrossing(firstCrossings[lane / 32u] + countOneBits(bits.y & bitsBelow(lane)), id.x, verdict); }
  }
}

// The rest is for software adapters, where a barrier costs more than all else: one thread does whole words.
fn finishWord(b: Batch, at: u32, bits: vec2u) {
  var place = storeWord(at, bits);
  for (var left = bits.y; PIECES && left != 0u; left &= left - 1u) {
    listCrossing(place, 32u * at + lowestBit(left), verdictOn(b, 32u * at + lowestBit(left)));
    place++;
  }
}

@compute @workgroup_size(THREADS)
fn classifyWords(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  var bits = vec2u();
  if 32u * id.x < b.count {
    for (var k = 0u; k < 32u; k++) {
      bits |= bitsOf(verdictOn(b, 32u * id.x + k), 1u << k);
    }
    finishWord(b, id.x, bits);
  }
}

// After a spatial index: just the primitives that it has marked.
@compute @workgroup_size(THREADS)
fn classifyMarked(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let share = shareOf(id.x, b.span, b.count, b.firstSummary);
  for (var words = share.words; words != 0u; words &= words - 1u) {
    let at = share.firstWord + lowestBit(words);
    var bits = vec2u();
    for (var left = masks[at].visible; left != 0u; left &= left - 1u) {
      bits |= bitsOf(verdictOn(b, 32u * at + lowestBit(left)), left & (0u - left));
    }
    finishWord(b, at, bits);
  }
}
