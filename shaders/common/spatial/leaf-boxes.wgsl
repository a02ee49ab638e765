// The boxes of a spatial index, which src/spatial/build.ts makes, and the volume that they are tested against.
// #include "leaves.wgsl"
// #include "box.wgsl"

const LEAVES_PER_NODE = 32u;

// The values of `Box.coverage`.
const EMPTY = -1.0; // It holds nothing.
const BOUNDED = 0.0; // It holds what its middle and its half edges say.
const UNBOUNDED = 1.0; // It holds everything.

// No buffer holds a vec3, which WebKit would repack, so the two vectors are arrays.
struct Box {
  middle: array<f32, 3>, // It is measured from the origin of the boxes.
  mayBeInvalid: f32, // It is 1 where a vertex in the box may be invalid, and otherwise 0.
  half: array<f32, 3>,
  coverage: f32,
}

struct Boxes {
  origin: Split,
  list: array<Box>, // The nodes, and then the leaves.
}

@group(1) @binding(4) var<storage> boxes: Boxes;

fn nodeCount(b: Batch) -> u32 {
  return (b.leaves + LEAVES_PER_NODE - 1u) / LEAVES_PER_NODE;
}

fn placeIndexBox(placement: Placement, box: Box) -> OrientedBox {
  let middle = vec3f(box.middle[0], box.middle[1], box.middle[2]);
  let half = vec3f(box.half[0], box.half[1], box.half[2]);
  return placeBox(placement, middle, half);
}

// The two faces that bound one coordinate of NPC, as planes of MC, and the size of the terms of each.
struct Slab {
  low: vec4f,
  high: vec4f,
  lowSizes: vec4f,
  highSizes: vec4f,
}

// `row` and `w` are rows of the composite.
fn slab(row: vec4f, w: vec4f, low: f32, high: f32) -> Slab {
  return Slab(row - low * w, high * w - row, abs(row) + abs(low * w), abs(row) + abs(high * w));
}

fn slabPlanes(a: Slab, b: Slab) -> Planes {
  return Planes(mat4x4f(a.low, a.high, b.low, b.high), mat4x4f(a.lowSizes, a.highSizes, b.lowSizes, b.highSizes));
}

// The extent of NPC that the whole view covers.
fn viewExtent() -> vec4f {
  return vec4f(view.lens.low.xy, view.lens.high.xy);
}

// The part of the view's volume that lies within an extent of NPC. Its faces are made as a vertex's are tested, so that
// their terms cover that vertex's rounding.
fn volumeWithin(extent: vec4f) -> Volume {
  let rows = transpose(view.lens.composite);
  let low = max(view.lens.low.xy, extent.xy);
  let high = min(view.lens.high.xy, extent.zw);
  let x = slab(rows[0], rows[3], low.x, high.x);
  let y = slab(rows[1], rows[3], low.y, high.y);
  let z = slab(rows[2], rows[3], view.lens.low.z, view.lens.high.z);
  return Volume(slabPlanes(x, y), slabPlanes(z, z));
}
