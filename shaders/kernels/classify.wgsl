// Sorts primitives by their vertices' codes: rejected, wholly inside, or crossing a boundary.
// #include "../common/batch.wgsl"
// #include "../common/masks.wgsl"
// #include "../common/ballot.wgsl"
// #include "../stages/clip-code.wgsl"
// #include "../stages/facing.wgsl"

override PIECES = false; // Whether to list the crossings.

@group(1) @binding(4) var<storage> codes: array<u32>;
@group(1) @binding(5) var<storage> clip: array<vec4f>;

struct Verdict {
  codes: vec3u,
  doubtful: bool, // Which way it faces.
  visible: bool,
}

fn verdictOn(b: Batch, primitiveInBatch: u32) -> Verdict {
  let t = ownTopology();
  let primitive = primitiveAt(b, t, primitiveInBatch);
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

// The primitive's bit of the `visible` mask and of the `crossing` mask.
fn classify(b: Batch, primitiveInBatch: u32, bit: u32) -> vec2u {
  let verdict = verdictOn(b, primitiveInBatch);
  let visible = select(0u, bit, verdict.visible & (primitiveInBatch < b.count));
  return vec2u(visible, select(0u, visible, any(verdict.codes != vec3u())));
}

fn storeWord(b: Batch, at: u32, bits: vec2u) {
  var first = 0u;
  if PIECES && bits.y != 0u {
    first = atomicAdd(&crossings.claimed, countOneBits(bits.y));
    var k = first;
    for (var left = bits.y; left != 0u; left &= left - 1u) {
      let primitiveInBatch = 32u * at + lowestBit(left);
      let v = verdictOn(b, primitiveInBatch);
      crossings.list[k] = Crossing(primitiveInBatch, 0u, v.codes.x | (v.codes.y << 16u), v.codes.z | (u32(v.doubtful) << 16u));
      k++;
    }
  }
  masks[at] = Word(bits.x, select(0u, bits.y, PIECES), first, 0u);
}

// For software adapters, where a barrier costs more than all the rest: a word for each thread.
@compute @workgroup_size(THREADS)
fn classifyWords(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let first = 32u * id.x;
  var bits = vec2u();
  var bit = 1u;
  if first < b.count {
    for (var k = 0u; k < 32u; k++) {
      bits |= classify(b, first + k, bit);
      bit += bit;
    }
    storeWord(b, id.x, bits);
  }
}

@compute @workgroup_size(THREADS)
fn classifyEach(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
  let b = batch;
  let bits = ballot(lane, classify(b, id.x, 1u));
  if id.x < b.count && lane % 32u == 0u { storeWord(b, id.x / 32u, bits); }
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
      bits |= classify(b, 32u * at + lowestBit(left), left & (0u - left));
    }
    storeWord(b, at, bits);
  }
}
