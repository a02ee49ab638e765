// Tests whether a box is wholly outside a boundary. It errs only by keeping one that is within rounding of it.
// #include "../vertices/fetch.wgsl"

// Whether the mesh's positions are wider than f32, so that the view is measured from its centre.
override WIDE = false;

// The allowance for rounding, as a share of the terms: 32 ULPs, which is far more than a vertex of the box can be off.
const SLACK = 32.0 * 0x1p-23f;

const IDENTITY = mat4x4f(
  1.0, 0.0, 0.0, 0.0,
  0.0, 1.0, 0.0, 0.0,
  0.0, 0.0, 1.0, 0.0,
  0.0, 0.0, 0.0, 1.0,
);

// Where an instance puts boxes that are measured from `origin`, which is a point in the mesh's own coordinates.
fn boxPlacement(origin: Split, instance: u32) -> Placement {
  // All that matters of this format is whether it is wide.
  let f = Format(FLOAT, select(4u, 8u, WIDE), 3u, 4u);
  var placement = Placement(IDENTITY, true, IDENTITY);
  var translation = origin.high + origin.low;
  if INSTANCE_BYTES > 0u {
    placement = readPlacement(f, instance);
  } else if isCentred(f) {
    translation = measuredFrom(viewCentre(), origin, hiddenZero());
  }
  placement.sizes[3] = placement.sizes * abs(translation);
  placement.matrix[3] = placement.matrix * translation;
  return placement;
}

// A box after its placement.
struct OrientedBox {
  axes: mat4x4f, // Its three half edges, and then its middle.
  sizes: vec4f, // The size of the terms that made its corners.
}

fn placeBox(placement: Placement, middle: vec3f, half: vec3f) -> OrientedBox {
  let m = placement.matrix;
  let axes = mat4x4f(m[0] * half.x, m[1] * half.y, m[2] * half.z, m * vec4f(middle, 1.0));
  return OrientedBox(axes, placement.sizes * vec4f(abs(middle) + half, 1.0));
}

// Four planes, which are tested together.
struct Planes {
  planes: mat4x4f, // Each is a column.
  sizes: mat4x4f, // The size of the terms that made each entry.
}

fn fourBoundaries(first: u32) -> Planes {
  let planes = boundaryPlanes(first);
  return Planes(planes, absolute(planes));
}

// Whether a box is wholly outside each of four planes.
fn isBeyond(box: OrientedBox, p: Planes) -> vec4<bool> {
  let distances = box.axes[3] * p.planes;
  let alongX = abs(box.axes[0] * p.planes);
  let alongY = abs(box.axes[1] * p.planes);
  let alongZ = abs(box.axes[2] * p.planes);
  // This is how far inside each plane the box's furthest corner may be.
  let furthest = distances + alongX + alongY + alongZ + SLACK * (box.sizes * p.sizes);
  return (furthest < vec4f()) & vec4(isFinite(furthest));
}

struct Volume {
  sides: Planes,
  ends: Planes, // The two faces of z are its last two columns. The first two repeat other faces.
}

// Whether a box is wholly outside some face of a volume, or some clip plane of the view.
fn isOutside(box: OrientedBox, volume: Volume) -> bool {
  var outside = any(isBeyond(box, volume.sides)) | any(isBeyond(box, volume.ends).zw);
  let planeCount = select(view.lens.planeCount, 0u, outside);
  for (var first = 0u; first < planeCount; first += 4u) {
    outside |= any(isBeyond(box, fourBoundaries(FACES + first)));
  }
  return outside;
}
