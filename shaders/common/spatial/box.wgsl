// Whether a box is wholly outside a boundary. It errs only by keeping one that is within rounding of it.
// #include "../vertices/fetch.wgsl"

// In ULPs of the terms, far more than a vertex of the box can be off.
const SLACK = 32.0 * 0x1p-23f;

// A point of a mesh's own coordinates that its boxes are measured from, and where an instance puts those.
fn frameOf(f: Format, origin: Split, instance: u32) -> Placement {
  let x = vec4f(1.0, 0.0, 0.0, 0.0);
  var frame = Placement(mat4x4f(x, x.yxzw, x.zyxw, x.wyzx), true, mat4x4f(x, x.yxzw, x.zyxw, x.wyzx));
  var at = origin.high + origin.low;
  if INSTANCE_BYTES > 0u {
    frame = placementOf(f, instance);
  } else if isCentred(f) {
    at = measuredFrom(centre(), origin, hiddenZero());
  }
  frame.sizes[3] = frame.sizes * abs(at);
  frame.matrix[3] = frame.matrix * at;
  return frame;
}

// A box, as its middle and its half edges after the frame, and the size of the terms that made its corners.
struct Solid {
  axes: mat4x4f,
  sizes: vec4f,
}

fn solidOf(frame: Placement, middle: vec3f, half: vec3f) -> Solid {
  let m = frame.matrix;
  return Solid(mat4x4f(m[0] * half.x, m[1] * half.y, m[2] * half.z, m * vec4f(middle, 1.0)), frame.sizes * vec4f(abs(middle) + half, 1.0));
}

// Four planes as columns, and the sizes of what went into their entries.
struct Planes {
  planes: mat4x4f,
  terms: mat4x4f,
}

fn boundariesFrom(first: u32) -> Planes {
  let planes = mat4x4f(view.boundaries[first], view.boundaries[first + 1u], view.boundaries[first + 2u], view.boundaries[first + 3u]);
  return Planes(planes, absolute(planes));
}

fn isBeyond(solid: Solid, p: Planes) -> vec4<bool> {
  let m = solid.axes;
  let reach = m[3] * p.planes + abs(m[0] * p.planes) + abs(m[1] * p.planes) + abs(m[2] * p.planes) + SLACK * (solid.sizes * p.terms);
  return (reach < vec4f()) & vec4(isFinite(reach));
}

// The four sides of a volume, and its two ends in the last two columns.
struct Volume {
  sides: Planes,
  ends: Planes,
}

fn isOutside(solid: Solid, volume: Volume) -> bool {
  var outside = any(isBeyond(solid, volume.sides)) | any(isBeyond(solid, volume.ends).zw);
  let count = select(view.lens.planeCount, 0u, outside);
  for (var first = 0u; first < count; first += 4u) {
    outside |= any(isBeyond(solid, boundariesFrom(FACES + first)));
  }
  return outside;
}
