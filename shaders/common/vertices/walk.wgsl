// Shares a run of vertices among the threads. A few neighbouring threads, the lanes, take turns along one stretch of
// one instance: so they read neighbouring memory, and each needs only one matrix.
// #include "../view/view.wgsl"
// #include "totals.wgsl"

override INSTANCED = false;

// The vertices of one dispatch: part of one instance, or several whole ones.
struct Run {
  count: u32, // The vertices in each instance.
  instances: u32,
  perThread: u32,
  lanes: u32, // With instances, this takes the place of LANES.
  stretches: u32, // The stretches in each instance.
  stride: u32, // It is counted in the format's unit.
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
  end: u32, // The walk is over when `output` reaches this.
  inputStep: u32,
  outputStep: u32,
}

fn startWalk(thread: u32) -> Walk {
  let lanes = select(LANES, run.lanes, INSTANCED);
  var stretch = thread / lanes;
  var instance = 0u;
  if INSTANCED {
    instance = stretch / run.stretches;
    stretch -= instance * run.stretches;
  }
  // A thread beyond the last instance gets no vertices, and a matrix that is safe to read.
  let exists = instance < run.instances;
  let start = stretch * run.perThread * lanes;
  let end = select(0u, min(start + run.perThread * lanes, run.count), exists);
  let vertex = start + thread % lanes;
  let firstOutput = run.firstOutput + instance * run.count;
  return Walk(
    run.firstInstance + select(0u, instance, exists),
    run.firstInput + vertex * run.stride,
    firstOutput + vertex,
    firstOutput + end,
    lanes * run.stride,
    lanes,
  );
}

fn isDone(walk: Walk) -> bool {
  return walk.output >= walk.end;
}

fn advanced(walk: Walk) -> Walk {
  let input = walk.input + walk.inputStep;
  let output = walk.output + walk.outputStep;
  return Walk(walk.instance, input, output, walk.end, walk.inputStep, walk.outputStep);
}

// Has the first thread record how many vertices this frame has.
fn noteTotal(thread: u32) {
  if thread == 0u { totals.vertices = run.total; }
}
