// The per-vertex kernels: `fused`, or the four passes that call the same stages one at a time. A kernel whose name ends
// in "Together" is the same for a real GPU, where a workgroup reduces `bounds` among itself.
// #include "../common/vertices/project.wgsl"
// #include "../common/vertices/walk.wgsl"
// #include "../stages/divide.wgsl"
// #include "../stages/viewport.wgsl"
// #include "../common/vertices/bounds.wgsl"

// Which outputs to write. One that is off is bound to a placeholder and compiled away.
override CLIP = false;
override CODES = false;
override NDC = false;
override WINDOW = false;
override BOUNDS = false;
// Whether `codes` also says on which sides of the cursor a vertex is.
override FOCUSED = false;

@group(1) @binding(4) var<storage, read_write> clip: array<vec4f>;
@group(1) @binding(5) var<storage, read_write> codes: array<u32>;
@group(1) @binding(6) var<storage, read_write> ndc: array<vec4f>;
@group(1) @binding(7) var<storage, read_write> window: array<vec4f>;

// The values of `isStaged`: whether a kernel stops after the first stage.
const FUSED = false;
const STAGED = true;

// Stores what is wanted of a vertex; or in a staged job, what the next pass reads. Returns the extremes with it.
fn store(lens: Lens, focus: vec4f, v: ClipVertex, at: u32, isStaged: bool, extremes: Extremes) -> Extremes {
  if isStaged {
    clip[at] = packed(v.point);
    return extremes;
  }
  let code = clipCode(lens, v.point, v.planeBits);
  let divided = divide(v.point.xyzw);
  let mapped = viewport(lens, divided);
  if CLIP { clip[at] = v.point.xyzw; }
  if CODES { codes[at] = code | select(0u, focusCode(focus, v.point.xyzw), FOCUSED); }
  if NDC { ndc[at] = placed(divided, code); }
  if WINDOW { window[at] = placed(mapped, code); }
  if BOUNDS { return extend(extremes, mapped, code == 0u); }
  return extremes;
}

// Only a job that picks has the cursor's part of the view.
fn cursorFocus() -> vec4f {
  if FOCUSED { return focusExtent(AT_CURSOR); }
  return vec4f();
}

// Does one vertex with the clip planes, and in wide arithmetic if it needs that.
fn transformCarefully(constants: ThreadConstants, walk: Walk, isStaged: bool, extremes: Extremes) -> Extremes {
  let v = projectVertex(constants, fetch(walk.input));
  if isStaged && CODES { codes[walk.output] = v.planeBits; }
  return store(constants.lens, cursorFocus(), v, walk.output, isStaged, extremes);
}

// Does a thread's vertices where f32 is always enough. Software adapters pay for a branch that no thread takes, so
// a view with clip planes has a loop of its own. SwiftShader is an eighth quicker with the busy loop last.
fn transformNarrow(constants: ThreadConstants, start: Walk, isStaged: bool) -> Extremes {
  let hasPlanes = constants.lens.planeCount > 0u;
  var extremes: Extremes;
  for (var walk = start; hasPlanes && !isDone(walk); walk = advanced(walk)) {
    extremes = transformCarefully(constants, walk, isStaged, extremes);
  }

  let focus = cursorFocus();
  // The test of `start` keeps this branch from turning on the view alone, which has lavapipe compile for every view.
  if !hasPlanes & !isDone(start) {
    for (var walk = start; !isDone(walk); walk = advanced(walk)) {
      let v = quickVertexAt(constants, walk.input);
      extremes = store(constants.lens, focus, v, walk.output, isStaged, extremes);
    }
  }
  return extremes;
}

// Does a thread's vertices of wide input. The quick loop runs until a vertex needs care, and goes on after it.
fn transformCentred(constants: ThreadConstants, start: Walk, isStaged: bool) -> Extremes {
  let hasPlanes = constants.lens.planeCount > 0u;
  let focus = cursorFocus();
  var extremes: Extremes;
  var walk = start;
  while !isDone(walk) {
    for (; !hasPlanes & !isDone(walk); walk = advanced(walk)) {
      let v = quickVertexAt(constants, walk.input);
      if v.needsWide {
        break;
      }
      extremes = store(constants.lens, focus, v, walk.output, isStaged, extremes);
    }
    if !isDone(walk) {
      extremes = transformCarefully(constants, walk, isStaged, extremes);
      walk = advanced(walk);
    }
  }
  return extremes;
}

fn transformAll(thread: u32, isStaged: bool) -> Extremes {
  noteTotal(thread);
  let start = startWalk(thread);
  let constants = threadConstants(start.instance);
  if isCentred(kernelFormat()) {
    return transformCentred(constants, start, isStaged);
  }
  return transformNarrow(constants, start, isStaged);
}

// ---- All stages in one kernel

@compute @workgroup_size(THREADS)
fn fused(@builtin(global_invocation_id) id: vec3u) {
  let extremes = transformAll(id.x, FUSED);
  if BOUNDS { publish(extremes); }
}

@compute @workgroup_size(THREADS)
fn fusedTogether(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
  publishTogether(lane, transformAll(id.x, FUSED));
}

// ---- A kernel for each stage

// Clip planes are tested in MC, so where there are any, this pass leaves their bits in `codes` for the next.
@compute @workgroup_size(THREADS)
fn transformPass(@builtin(global_invocation_id) id: vec3u) {
  transformAll(id.x, STAGED);
}

@compute @workgroup_size(THREADS)
fn clipCodePass(@builtin(global_invocation_id) id: vec3u) {
  let lens = view.lens;
  // Without clip planes, `codes` still holds the last frame's.
  let planeMask = select(0u, 0xffu * FIRST_PLANE, lens.planeCount > 0u);
  for (var walk = startWalk(id.x); !isDone(walk); walk = advanced(walk)) {
    let at = walk.output;
    codes[at] = clipCode(lens, Point(clip[at], true), codes[at] & planeMask);
  }
}

@compute @workgroup_size(THREADS)
fn dividePass(@builtin(global_invocation_id) id: vec3u) {
  for (var walk = startWalk(id.x); !isDone(walk); walk = advanced(walk)) {
    let at = walk.output;
    ndc[at] = placed(divide(clip[at]), codes[at]);
  }
}

fn mapToWindow(thread: u32) -> Extremes {
  let lens = view.lens;
  var extremes: Extremes;
  for (var walk = startWalk(thread); !isDone(walk); walk = advanced(walk)) {
    let at = walk.output;
    let code = codes[at];
    let mapped = viewport(lens, ndc[at]);
    if WINDOW { window[at] = placed(mapped, code); }
    if BOUNDS { extremes = extend(extremes, mapped, code == 0u); }
  }
  return extremes;
}

@compute @workgroup_size(THREADS)
fn viewportPass(@builtin(global_invocation_id) id: vec3u) {
  let extremes = mapToWindow(id.x);
  if BOUNDS { publish(extremes); }
}

@compute @workgroup_size(THREADS)
fn viewportPassTogether(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
  publishTogether(lane, mapToWindow(id.x));
}
