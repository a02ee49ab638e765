// The per-vertex kernels: `fused`, or the four passes that call the same stages one at a time.
// Each copies the uniforms before its loop; software adapters would read them again for every vertex.
// #include "../common/fetch.wgsl"
// #include "../stages/transform.wgsl"
// #include "../stages/clip-code.wgsl"
// #include "../stages/divide.wgsl"
// #include "../stages/viewport.wgsl"
// #include "bounds.wgsl"

// What to write. An output that is off is bound to a placeholder and compiled away.
override CLIP = false;
override CODES = false;
override NDC = false;
override WINDOW = false;
override BOUNDS = false;

@group(1) @binding(4) var<storage, read_write> clip: array<vec4f>;
@group(1) @binding(5) var<storage, read_write> codes: array<u32>;
@group(1) @binding(6) var<storage, read_write> ndc: array<vec4f>;
@group(1) @binding(7) var<storage, read_write> window: array<vec4f>;
@group(1) @binding(10) var<storage, read_write> distances: array<Distances>;

// The composite, then the two matrices of planes, in whichever precision the input calls for.
struct Matrices {
  narrow: array<mat4x4f, 3>,
  wide: array<WideMatrix, 3>,
}

fn wideMatrix(at: u32) -> WideMatrix {
  return array(
    fromF64(view.wide[at], view.wide[at + 1u]),
    fromF64(view.wide[at + 2u], view.wide[at + 3u]),
    fromF64(view.wide[at + 4u], view.wide[at + 5u]),
    fromF64(view.wide[at + 6u], view.wide[at + 7u]),
  );
}

fn isWide() -> bool {
  return BYTES == 8u || INSTANCE_BYTES == 8u;
}

fn loadMatrices() -> Matrices {
  var m: Matrices;
  if isWide() {
    m.wide[0] = wideMatrix(0u);
    if PLANES {
      m.wide[1] = wideMatrix(8u);
      m.wide[2] = wideMatrix(16u);
    }
  } else {
    m.narrow[0] = view.lens.composite;
    if PLANES {
      m.narrow[1] = view.planes[0];
      m.narrow[2] = view.planes[1];
    }
  }
  return m;
}

struct Vertex {
  point: Point, // In HNPC.
  inside: Distances,
}

// The vertex at address `input`, through the view and the instance whose columns start at `at`.
fn vertexAt(m: Matrices, input: u32, at: u32) -> Vertex {
  var v: Vertex;
  if isWide() {
    var p = fetchWide(input);
    if INSTANCE_BYTES > 0u {
      p = transformWide(array(wideColumn(at), wideColumn(at + 1u), wideColumn(at + 2u), wideColumn(at + 3u)), p);
    }
    v.point = Point(toF32(transformWide(m.wide[0], p)), true);
    if PLANES {
      v.inside = Distances(toF32(transformWide(m.wide[1], p)), toF32(transformWide(m.wide[2], p)));
    }
  } else {
    var p = Point(fetch(input), true);
    if INSTANCE_BYTES > 0u {
      p = transform(mat4x4f(column(at), column(at + 1u), column(at + 2u), column(at + 3u)), p);
    }
    v.point = transform(m.narrow[0], p);
    if PLANES {
      v.inside = Distances(m.narrow[1] * p.xyzw, m.narrow[2] * p.xyzw);
    }
  }
  return v;
}

@compute @workgroup_size(THREADS)
fn fused(thread: Thread) {
  let lens = view.lens;
  let m = loadMatrices();
  var extent: Extent;
  var c = walkOf(thread);
  for (var i = 0u; i < STEPS; i++) {
    if isDone(&c) { break; }
    let v = vertexAt(m, c.input, c.column);
    let code = clipCode(lens, v.point, v.inside, PLANES);
    let divided = divide(v.point.xyzw);
    let mapped = viewport(lens, divided);

    let at = c.output;
    if CLIP { clip[at] = v.point.xyzw; }
    if CODES { codes[at] = code; }
    if NDC { ndc[at] = placed(divided, code); }
    if WINDOW { window[at] = placed(mapped, code); }
    if BOUNDS { extent = extend(extent, mapped, code); }
    advance(&c);
  }
  if BOUNDS { publish(extent); }
}

@compute @workgroup_size(THREADS)
fn transformPass(thread: Thread) {
  let m = loadMatrices();
  var c = walkOf(thread);
  for (var i = 0u; i < STEPS; i++) {
    if isDone(&c) { break; }
    clip[c.output] = packed(vertexAt(m, c.input, c.column).point);
    advance(&c);
  }
}

@compute @workgroup_size(THREADS)
fn clipCodePass(thread: Thread) {
  let lens = view.lens;
  let m = loadMatrices();
  var c = walkOf(thread);
  for (var i = 0u; i < STEPS; i++) {
    if isDone(&c) { break; }
    // Clip planes are tested in MC. Carrying them into HNPC would need an inverse, and lose digits.
    var inside: Distances;
    if PLANES { inside = vertexAt(m, c.input, c.column).inside; }
    codes[c.output] = clipCode(lens, Point(clip[c.output], true), inside, PLANES);
    advance(&c);
  }
}

@compute @workgroup_size(THREADS)
fn dividePass(thread: Thread) {
  var c = walkOf(thread);
  for (var i = 0u; i < STEPS; i++) {
    if isDone(&c) { break; }
    let at = c.output;
    ndc[at] = placed(divide(clip[at]), codes[at]);
    advance(&c);
  }
}

@compute @workgroup_size(THREADS)
fn viewportPass(thread: Thread) {
  let lens = view.lens;
  var extent: Extent;
  var c = walkOf(thread);
  for (var i = 0u; i < STEPS; i++) {
    if isDone(&c) { break; }
    let at = c.output;
    let code = codes[at];
    let mapped = viewport(lens, ndc[at]);
    if WINDOW { window[at] = placed(mapped, code); }
    if BOUNDS { extent = extend(extent, mapped, code); }
    advance(&c);
  }
  if BOUNDS { publish(extent); }
}

// For the clipper, when the view has clip planes.
@compute @workgroup_size(THREADS)
fn distancePass(thread: Thread) {
  let m = loadMatrices();
  var c = walkOf(thread);
  for (var i = 0u; i < STEPS; i++) {
    if isDone(&c) { break; }
    distances[c.output] = vertexAt(m, c.input, c.column).inside;
    advance(&c);
  }
}
