// Indices may point anywhere, but a mesh's vertex data can be larger than one binding. Then each binding in turn
// gives up what it holds of a batch's corners.
// #include "../common/view/view.wgsl"
// #include "../common/primitives/batch.wgsl"

@group(1) @binding(2) var<storage> byVertex: array<u32>;
@group(1) @binding(3) var<storage, read_write> byCorner: array<u32>;

// `firstInput` and `stride` are in bytes, and the copies start words.
@compute @workgroup_size(THREADS)
fn gather(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  if id.x >= b.count {
    return;
  }
  let places = primitiveAt(b, Topology(b.corners, b.indexBytes, b.traits & ~GATHERED), id.x).places;
  for (var k = 0u; k < b.corners; k++) {
    for (var word = 0u; word < b.width && places[k] < b.vertexCount; word++) {
      let byte = b.firstInput + places[k] * b.stride + 4u * word;
      let shift = 8u * (byte & 3u);
      let rest = (byVertex[min((byte + 3u) >> 2u, arrayLength(&byVertex) - 1u)] << 8u) << (24u - shift);
      byCorner[(b.corners * id.x + k) * b.width + word] = (byVertex[byte >> 2u] >> shift) | rest;
    }
  }
}
