// Stage 1: MC to HNPC.
// #include "finite.wgsl"

// A homogeneous point. What arithmetic makes of NaN or infinity is unspecified, so their trace travels beside it.
struct Point {
  xyzw: vec4f,
  fromFinite: bool,
}

fn transform(m: mat4x4f, p: Point) -> Point {
  return Point(m * p.xyzw, p.fromFinite);
}

// The point as one vec4f for another pass to read, which is certain not to be finite if its input was not.
fn packed(p: Point) -> vec4f {
  return bitcast<vec4f>(bitcast<vec4u>(p.xyzw) | vec4u(select(EXPONENT, 0u, p.fromFinite)));
}
