// Sorts primitives by their vertices' codes: rejected, wholly inside, or crossing a boundary.
// #include "../common/masks.wgsl"
// #include "../stages/clip-code.wgsl"

@group(1) @binding(4) var<storage> codes: array<u32>;

fn codesOf(primitive: Primitive) -> vec3u {
  var found = vec3u(codes[primitive.places.x]);
  if CORNERS > 1u { found = vec3u(found.x, vec2u(codes[primitive.places.y])); }
  if CORNERS > 2u { found.z = codes[primitive.places.z]; }
  return select(vec3u(INVALID), found, primitive.exists);
}

// The primitive's bit of the `visible` mask and of the `crossing` mask.
fn classify(b: Batch, seat: u32, bit: u32) -> vec2u {
  let c = codesOf(primitiveAt(b, ownTopology(), seat));
  let some = c.x | c.y | c.z;
  let visible = select(0u, bit, ((c.x & c.y & c.z) | (some & INVALID)) == 0u);
  return vec2u(visible, select(0u, visible, some != 0u));
}

fn storeWord(at: u32, bits: vec2u) {
  var first = 0u;
  if PIECES && bits.y != 0u {
    first = atomicAdd(&crossings.claimed, countOneBits(bits.y));
    var k = first;
    for (var left = bits.y; left != 0u; left &= left - 1u) {
      let seat = 32u * at + firstTrailingBit(left);
      let c = codesOf(primitiveAt(batch, ownTopology(), seat));
      crossings.list[k] = Crossing(seat, 0u, c.x | (c.y << 16u), c.z);
      k++;
    }
  }
  masks.words[at] = Word(bits.x, bits.y, first, 0u);
}

@group(1) @binding(5) var<storage, read_write> workgroups: array<u32, 3>;

// Only the GPU knows how many primitives cross. This sizes the dispatches that have a thread for each.
@compute @workgroup_size(1)
fn countCrossings() {
  crossings.count = atomicExchange(&crossings.claimed, 0u);
  workgroups[0] = groupsOf(crossings.count, THREADS);
  workgroups[1] = 1u;
  workgroups[2] = 1u;
}

// For software adapters, where a barrier costs more than all the rest: a word for each thread.
@compute @workgroup_size(THREADS)
fn classifyWords(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let first = 32u * id.x;
  var bits = vec2u();
  var bit = 1u;
  for (var k = 0u; k < 32u; k++) {
    bits |= classify(b, first + k, select(0u, bit, first + k < b.count));
    bit += bit;
  }
  if first < b.count {
    storeWord(id.x, bits);
  }
}

var<workgroup> ballots: array<array<atomic<u32>, 2>, THREADS / 32u>;

// For real GPUs, which want neighbouring threads to read neighbouring memory: a primitive for each thread.
@compute @workgroup_size(THREADS)
fn classifyEach(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
  let word = lane / 32u;
  if id.x < batch.count {
    let bits = classify(batch, id.x, 1u << (lane % 32u));
    atomicOr(&ballots[word][0], bits.x);
    if PIECES { atomicOr(&ballots[word][1], bits.y); }
  }
  workgroupBarrier();
  if id.x < batch.count && lane % 32u == 0u {
    storeWord(id.x / 32u, vec2u(atomicLoad(&ballots[word][0]), atomicLoad(&ballots[word][1])));
  }
}
