// Shares a run of vertices among the threads. A few neighbouring threads, the lanes, take turns along one stretch of
// one instance: so they read neighbouring memory, and each needs only one matrix.
// #include "../view/view.wgsl"
// #include "totals.wgsl"

override INSTANCED = false;

// The vertices of one dispatch: part of one instance, or several whole ones.
struct Run {
  count: u32, // In each instance.
  instances: u32,
  perThread: u32,
  lanes: u32,
  stretches: u32, // In each instance.
  stride: u32, // In the format's unit.
  // Where the run starts in each binding, whose own offset must be a multiple of 256.
  firstInput: u32,
  firstInstance: u32,
  firstOutput: u32,
  total: u32, // The vertices of the whole job.
}

@group(1) @binding(0) var<uniform> run: Run;

// Where a thread is. It moves by additions alone, which leaves no multiplication or division in the loop.
struct Walk {
  instance: u32,
  input: u32,
  output: u32,
  end: u32,
  step: vec2u, // What `input` and `output` gain.
}

fn walkOf(thread: u32) -> Walk {
  let lanes = select(LANES, run.lanes, INSTANCED);
  var stretch = thread / lanes;
  var instance = 0u;
  if INSTANCED {
    instance = stretch / run.stretches;
    stretch -= instance * run.stretches;
  }
  let start = stretch * run.perThread * lanes;
  let end = select(0u, min(start + run.perThread * lanes, run.count), instance < run.instances);
  let vertex = start + thread % lanes;
  let base = run.firstOutput + instance * run.count;
  return Walk(run.firstInstance + select(0u, instance, instance < run.instances), run.firstInput + vertex * run.stride, base + vertex, base + end, lanes * vec2u(run.stride, 1u));
}

fn noteTotal(thread: u32) {
  if thread == 0u { totals.vertices = run.total; }
}

fn isDone(walk: Walk) -> bool {
  return walk.output >= walk.end;
}

fn advanced(walk: Walk) -> Walk {
  return Walk(walk.instance, walk.input + walk.step.x, walk.output + walk.step.y, walk.end, walk.step);
}
