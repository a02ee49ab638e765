// Reads indices of any width.

// The vertices of one primitive.
override CORNERS = 1u;
// The size of an index, or 0 without indices.
override INDEX_BYTES = 0u;

@group(1) @binding(1) var<storage> indices: array<u32>;

fn indexAt(i: u32, bytes: u32) -> u32 {
  if bytes == 4u {
    return indices[i];
  }
  let address = i * bytes;
  let mask = select(0xffu, 0xffffu, bytes == 2u);
  return (indices[address >> 2u] >> (8u * (address & 3u))) & mask;
}

// Every second triangle of a strip swaps its first two corners, to keep the winding.
fn keepWinding(vertices: vec3u, cornerCount: u32, numberInStrip: u32) -> vec3u {
  return select(vertices, vertices.yxz, cornerCount == 3u && (numberInStrip & 1u) == 1u);
}
