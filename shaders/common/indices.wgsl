// Reads indices of either width.

override CORNERS = 1u; // The vertices of one primitive.
override INDEX_BYTES = 0u; // 0 without indices.

@group(1) @binding(1) var<storage> indices: array<u32>;

fn indexAt(i: u32) -> u32 {
  if INDEX_BYTES == 2u {
    return (indices[i >> 1u] >> (16u * (i & 1u))) & 0xffffu;
  }
  return indices[i];
}

// Every second triangle of a strip swaps its first two corners, to keep the winding.
fn wound(corners: vec3u, numberInStrip: u32) -> vec3u {
  return select(corners, corners.yxz, CORNERS == 3u && (numberInStrip & 1u) == 1u);
}
