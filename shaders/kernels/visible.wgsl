// Writes the visible primitives, in order.
// #include "../common/survivors.wgsl"

override WITH_INDICES = false;

@group(1) @binding(4) var<storage, read_write> numbers: array<u32>;
@group(1) @binding(5) var<storage, read_write> corners: array<u32>;

@compute @workgroup_size(THREADS)
fn writeVisible(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let own = survivorsOf(b, id.x);
  var place = own.place;
  var bit = own.firstBit;
  for (var k = 0u; k < SPAN; k++) {
    // No visible primitive is left from this bit up.
    if own.word.visible <= bit - 1u { break; }
    let survives = (own.word.visible & bit) != 0u;
    if survives & (place < b.outputCount) {
      let primitive = primitiveAt(b, ownTopology(), own.firstSeat + k);
      numbers[place] = primitive.number;
      if WITH_INDICES {
        corners[CORNERS * place] = primitive.vertices.x;
        if CORNERS > 1u { corners[CORNERS * place + 1u] = primitive.vertices.y; }
        if CORNERS > 2u { corners[CORNERS * place + 2u] = primitive.vertices.z; }
      }
    }
    place += u32(survives);
    bit += bit;
  }
}
