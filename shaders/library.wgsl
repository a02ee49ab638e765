// What clipspace/wgsl exports to other shaders. The build gives every name a prefix.
// #include "stages/clip-code.wgsl"
// #include "stages/divide.wgsl"
// #include "stages/viewport.wgsl"

// packView(view) returns its bytes.
struct View {
  lens: Lens,
  planes: array<vec4f, 8>, // An unused one is 0, which keeps everything.
}

// One vertex at every stage, as the outputs of the same names hold it.
struct Vertex {
  clip: vec4f,
  code: u32,
  ndc: vec4f,
  window: vec4f,
}

// Takes a position in MC through the whole pipeline.
fn project(view: View, position: vec4f) -> Vertex {
  let point = transform(view.lens.composite, Point(position, isFinite(position)));
  let first = position * mat4x4f(view.planes[0], view.planes[1], view.planes[2], view.planes[3]);
  let second = position * mat4x4f(view.planes[4], view.planes[5], view.planes[6], view.planes[7]);
  let planeBits = planeCode(first, FIRST_PLANE) | planeCode(second, FIRST_PLANE << 4u);
  let code = clipCode(view.lens, point, planeBits);
  let ndc = divide(point.xyzw);
  return Vertex(point.xyzw, code, placed(ndc, code), placed(viewport(view.lens, ndc), code));
}
