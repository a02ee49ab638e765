// Reads indices of any width.

override CORNERS = 1u; // The vertices of one primitive.
override INDEX_BYTES = 0u; // 0 without indices.

@group(1) @binding(1) var<storage> indices: array<u32>;

fn indexAt(i: u32, bytes: u32) -> u32 {
  if bytes == 4u {
    return indices[i];
  }
  return (indices[(i * bytes) >> 2u] >> (8u * ((i * bytes) & 3u))) & select(0xffu, 0xffffu, bytes == 2u);
}

// Every second triangle of a strip swaps its first two corners, to keep the winding.
fn wound(vertices: vec3u, corners: u32, numberInStrip: u32) -> vec3u {
  return select(vertices, vertices.yxz, corners == 3u && (numberInStrip & 1u) == 1u);
}
