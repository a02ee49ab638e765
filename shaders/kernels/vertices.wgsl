// The per-vertex kernels: `fused`, or the four passes that call the same stages one at a time.
// #include "../common/vertices/project.wgsl"
// #include "../common/vertices/walk.wgsl"
// #include "../stages/divide.wgsl"
// #include "../stages/viewport.wgsl"
// #include "../common/vertices/bounds.wgsl"

// What to write. An output that is off is bound to a placeholder and compiled away.
override CLIP = false;
override CODES = false;
override NDC = false;
override WINDOW = false;
override BOUNDS = false;
override FOCUSED = false; // Whether `codes` also says on which sides of the cursor a vertex is.

@group(1) @binding(4) var<storage, read_write> clip: array<vec4f>;
@group(1) @binding(5) var<storage, read_write> codes: array<u32>;
@group(1) @binding(6) var<storage, read_write> ndc: array<vec4f>;
@group(1) @binding(7) var<storage, read_write> window: array<vec4f>;

// Stores what is wanted of a vertex; or in a staged job, what the next pass reads.
fn store(lens: Lens, focus: vec4f, v: Vertex, at: u32, staged: bool, extent: Extent) -> Extent {
  if staged {
    clip[at] = packed(v.point);
    return extent;
  }
  let code = clipCode(lens, v.point, v.ofPlanes);
  let divided = divide(v.point.xyzw);
  let mapped = viewport(lens, divided);
  if CLIP { clip[at] = v.point.xyzw; }
  if CODES { codes[at] = code | select(0u, focusCode(focus, v.point.xyzw), FOCUSED); }
  if NDC { ndc[at] = placed(divided, code); }
  if WINDOW { window[at] = placed(mapped, code); }
  if BOUNDS { return extend(extent, mapped, code | u32(v.needsWidePrecision)); }
  return extent;
}

fn cursorFocus() -> vec4f {
  if FOCUSED { return view.focus[AT_CURSOR]; }
  return vec4f();
}

// With clip planes, or where a vertex needs wide precision. One that does not comes out the same again.
fn transformCarefully(thread: u32, staged: bool, needed: bool, before: Extent) -> Extent {
  var walk = walkOf(thread);
  let constants = threadConstantsOf(walk.instance);
  var extent = before;
  for (; needed && !isDone(walk); walk = advanced(walk)) {
    let v = vertexAt(constants, walk.input);
    extent = store(constants.lens, cursorFocus(), v, walk.output, staged, extent);
    if staged && CODES { codes[walk.output] = v.ofPlanes; }
  }
  return extent;
}

fn transformAll(thread: u32, staged: bool) -> Extent {
  noteTotal(thread);
  var careful = view.lens.planeCount > 0u;
  var extent: Extent;
  // Only wide input can turn out to need care. For the rest, SwiftShader is an eighth quicker with the busy loop last.
  if !isCentred(ownFormat()) { extent = transformCarefully(thread, staged, careful, extent); }
  var walk = walkOf(thread);
  let constants = threadConstantsOf(walk.instance);
  let focus = cursorFocus();
  if !careful & !isDone(walk) {
    for (; !isDone(walk); walk = advanced(walk)) {
      let v = quickVertexAt(constants, walk.input);
      extent = store(constants.lens, focus, v, walk.output, staged, extent);
      careful = careful || v.needsWidePrecision;
    }
  }
  if isCentred(ownFormat()) { extent = transformCarefully(thread, staged, careful, extent); }
  return extent;
}

@compute @workgroup_size(THREADS)
fn fused(@builtin(global_invocation_id) id: vec3u) {
  let extent = transformAll(id.x, false);
  if BOUNDS { publish(extent); }
}

@compute @workgroup_size(THREADS)
fn fusedTogether(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
  publishTogether(lane, transformAll(id.x, false));
}

// With clip planes, it leaves their bits in `codes`.
@compute @workgroup_size(THREADS)
fn transformPass(@builtin(global_invocation_id) id: vec3u) {
  transformAll(id.x, true);
}

@compute @workgroup_size(THREADS)
fn clipCodePass(@builtin(global_invocation_id) id: vec3u) {
  let lens = view.lens;
  let fromPlanes = select(0u, 0xff00u, lens.planeCount > 0u);
  for (var walk = walkOf(id.x); !isDone(walk); walk = advanced(walk)) {
    codes[walk.output] = clipCode(lens, Point(clip[walk.output], true), codes[walk.output] & fromPlanes);
  }
}

@compute @workgroup_size(THREADS)
fn dividePass(@builtin(global_invocation_id) id: vec3u) {
  for (var walk = walkOf(id.x); !isDone(walk); walk = advanced(walk)) {
    ndc[walk.output] = placed(divide(clip[walk.output]), codes[walk.output]);
  }
}

fn mapAll(thread: u32) -> Extent {
  let lens = view.lens;
  var extent: Extent;
  for (var walk = walkOf(thread); !isDone(walk); walk = advanced(walk)) {
    let code = codes[walk.output];
    let mapped = viewport(lens, ndc[walk.output]);
    if WINDOW { window[walk.output] = placed(mapped, code); }
    if BOUNDS { extent = extend(extent, mapped, code); }
  }
  return extent;
}

@compute @workgroup_size(THREADS)
fn viewportPass(@builtin(global_invocation_id) id: vec3u) {
  let extent = mapAll(id.x);
  if BOUNDS { publish(extent); }
}

@compute @workgroup_size(THREADS)
fn viewportPassTogether(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
  publishTogether(lane, mapAll(id.x));
}
