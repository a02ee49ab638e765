// The boxes of a spatial index, and the volume that they are tested against.
// #include "leaves.wgsl"
// #include "box.wgsl"

override WIDE = false; // Whether the positions are, so that the view is measured from its centre.

// Measured from the origin. The w of `half` is 1 where the box holds everything, and -1 where it holds nothing. That
// of `middle` is 1 where a vertex in it may be invalid.
struct Box {
  middle: vec4f,
  half: vec4f,
}

// The origin's two parts, as the halves of a box; the nodes; and the leaves.
@group(1) @binding(4) var<storage> boxes: array<Box>;

fn nodesOf(b: Batch) -> u32 {
  return (b.leaves + 31u) / 32u;
}

fn boxFrameOf(b: Batch, instance: u32) -> Placement {
  return frameOf(Format(FLOAT, select(4u, 8u, WIDE), 3u, 4u), Split(boxes[0].middle, boxes[0].half), b.firstMatrix + instance);
}

fn between(row: vec4f, w: vec4f, low: f32, high: f32) -> mat4x4f {
  return mat4x4f(row - low * w, high * w - row, abs(row) + abs(low * w), abs(row) + abs(high * w));
}

// Its faces are made as a vertex's are tested, so that their terms cover that vertex's rounding.
fn volumeWithin(extent: vec4f) -> Volume {
  let rows = transpose(view.lens.composite);
  let x = between(rows[0], rows[3], max(view.lens.low.x, extent.x), min(view.lens.high.x, extent.z));
  let y = between(rows[1], rows[3], max(view.lens.low.y, extent.y), min(view.lens.high.y, extent.w));
  let z = between(rows[2], rows[3], view.lens.low.z, view.lens.high.z);
  return Volume(
    Planes(mat4x4f(x[0], x[1], y[0], y[1]), mat4x4f(x[2], x[3], y[2], y[3])),
    Planes(mat4x4f(z[0], z[1], z[0], z[1]), mat4x4f(z[2], z[3], z[2], z[3])),
  );
}
