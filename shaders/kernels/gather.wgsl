// Indices may point anywhere, but a mesh's vertex data can be larger than one binding. Then each binding in turn
// gives up what it holds of a batch's corners.
// #include "../common/view.wgsl"
// #include "../common/batch.wgsl"

override WORDS = 1u; // For each vertex.

@group(1) @binding(2) var<storage> byVertex: array<u32>;
@group(1) @binding(3) var<storage, read_write> byCorner: array<u32>;

@compute @workgroup_size(THREADS)
fn gather(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= batch.count {
    return;
  }
  let places = primitiveAt(batch, id.x).places;
  for (var k = 0u; k < CORNERS; k++) {
    for (var word = 0u; word < WORDS && places[k] < batch.vertexCount; word++) {
      byCorner[(CORNERS * id.x + k) * WORDS + word] = byVertex[places[k] * WORDS + word];
    }
  }
}
