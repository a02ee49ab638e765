// Shares a run of vertices among the threads. Each takes every THREADS-th vertex of its workgroup's stretch, so
// neighbouring threads read neighbouring memory.
// #include "view.wgsl"

override INSTANCE_BYTES = 0u; // Of one matrix entry; 0 without instances.

// The most vertices for one thread. Loops count up to it, since Chrome adds a costly guard to any loop whose end it
// cannot see. FULL says that every thread has exactly this many.
override STEPS = 1u;
override FULL = false;

// The vertices of one dispatch: part of one instance, or several whole ones.
struct Run {
  count: u32,
  perThread: u32,
  perInstance: u32,
  stride: u32, // In fetch.wgsl's UNIT.
  // Where the run starts in each binding, whose own offset must be a multiple of 256.
  firstInput: u32,
  firstInstance: u32,
  firstOutput: u32,
}

@group(1) @binding(0) var<uniform> run: Run;

struct Thread {
  @builtin(workgroup_id) group: vec3u,
  @builtin(local_invocation_index) lane: u32,
}

// Where a thread is. It moves by additions alone, which leaves no multiplication or division in the loop.
struct Walk {
  output: u32,
  end: u32,
  input: u32,
  vertex: u32, // Within its instance.
  column: u32, // The first of its instance's matrix.
  // What `input`, `vertex` and `column` gain in one step, and what they gain besides on passing an instance's end.
  step: vec3u,
  wrap: vec3u,
}

fn walkOf(thread: Thread) -> Walk {
  let start = thread.group.x * run.perThread * THREADS;
  let i = start + thread.lane;
  var vertex = vec2u(i, THREADS);
  var instance = vec2u();
  if INSTANCE_BYTES > 0u {
    instance = vertex / run.perInstance;
    vertex -= instance * run.perInstance;
  }
  return Walk(
    run.firstOutput + i,
    run.firstOutput + min(start + run.perThread * THREADS, run.count),
    run.firstInput + vertex.x * run.stride,
    vertex.x,
    4u * (run.firstInstance + instance.x),
    vec3u(vertex.y * run.stride, vertex.y, 4u * instance.y),
    vec3u(0u - run.perInstance * run.stride, 0u - run.perInstance, 4u),
  );
}

fn isDone(c: ptr<function, Walk>) -> bool {
  return !FULL && (*c).output >= (*c).end;
}

fn advance(c: ptr<function, Walk>) {
  (*c).output += THREADS;
  (*c).input += (*c).step.x;
  if INSTANCE_BYTES > 0u {
    let vertex = (*c).vertex + (*c).step.y;
    let wrap = select(vec3u(), (*c).wrap, vertex >= 0u - (*c).wrap.y);
    (*c).input += wrap.x;
    (*c).vertex = vertex + wrap.y;
    (*c).column += (*c).step.z + wrap.z;
  }
}
