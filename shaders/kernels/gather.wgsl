// Indices may point anywhere, but a mesh's vertex data can be larger than one binding. Then this runs for each binding
// in turn, and copies out what that one holds of a batch's corners.
// #include "../common/view/view.wgsl"
// #include "../common/primitives/batch.wgsl"

@group(1) @binding(2) var<storage> byVertex: array<u32>;
// Each corner's copy starts a word.
@group(1) @binding(3) var<storage, read_write> byCorner: array<u32>;

// Reads the four bytes that start at any byte of `byVertex`.
fn unalignedWord(address: u32) -> u32 {
  let shift = 8u * (address & 3u);
  let first = byVertex[address >> 2u];
  let last = byVertex[min((address + 3u) >> 2u, arrayLength(&byVertex) - 1u)];
  // A shift by 32 would do nothing, so this one is made in two steps.
  return (first >> shift) | ((last << 8u) << (24u - shift));
}

@compute @workgroup_size(THREADS)
fn gather(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  if id.x >= b.count {
    return;
  }
  let ungathered = Topology(b.corners, b.indexBytes, b.traits & ~GATHERED);
  // The place of a vertex before this binding wraps round, so one test guards both ends.
  let places = primitiveAt(b, ungathered, id.x).places;
  for (var k = 0u; k < b.corners; k++) {
    let address = b.firstInput + places[k] * b.stride;
    let destination = (b.corners * id.x + k) * b.width;
    for (var word = 0u; word < b.width && places[k] < b.vertexCount; word++) {
      byCorner[destination + word] = unalignedWord(address + 4u * word);
    }
  }
}
