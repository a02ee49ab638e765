// Lists the leaves of a spatial index that are in view. A thread has a leaf of one instance, or a node of 32.
// #include "../common/leaves.wgsl"
// #include "../common/box.wgsl"

override WIDE = false; // Whether the positions are, so that the view is measured from its centre.
override BY_NODE = false; // Few threads suit a software adapter, and would starve a real GPU.
override FOCUS = 0u; // 0 for the whole view, or else 1 more than a place in `view.focus`.

// Measured from the origin. The w of `half` is 1 where the box holds everything, and -1 where it holds nothing.
struct Box {
  middle: vec4f,
  half: vec4f,
}

// The origin's two parts, as the halves of a box; the nodes; and the leaves.
@group(1) @binding(4) var<storage> boxes: array<Box>;

fn between(row: vec4f, w: vec4f, low: f32, high: f32) -> mat4x4f {
  return mat4x4f(row - low * w, high * w - row, abs(row) + abs(low * w), abs(row) + abs(high * w));
}

// Its faces are made as a vertex's are tested, so that their terms cover that vertex's rounding.
fn focusedVolume() -> Volume {
  var focus = vec4f(view.lens.low.xy, view.lens.high.xy);
  if FOCUS > 0u {
    let part = view.focus[max(FOCUS, 1u) - 1u];
    focus = vec4f(max(focus.xy, part.xy), min(focus.zw, part.zw));
  }
  let rows = transpose(view.lens.composite);
  let x = between(rows[0], rows[3], focus.x, focus.z);
  let y = between(rows[1], rows[3], focus.y, focus.w);
  let z = between(rows[2], rows[3], view.lens.low.z, view.lens.high.z);
  return Volume(
    Planes(mat4x4f(x[0], x[1], y[0], y[1]), mat4x4f(x[2], x[3], y[2], y[3])),
    Planes(mat4x4f(z[0], z[1], z[0], z[1]), mat4x4f(z[2], z[3], z[2], z[3])),
  );
}

fn isInView(box: Box, frame: Placement, volume: Volume) -> bool {
  return select(box.half.w > 0.0, !isOutside(solidOf(frame, box.middle.xyz, box.half.xyz), volume), box.half.w == 0.0);
}

@compute @workgroup_size(THREADS)
fn findLeaves(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let nodes = (b.leaves + 31u) / 32u;
  let threads = select(b.leaves, nodes, BY_NODE);
  let instance = id.x / threads;
  if instance * b.indexedNow >= b.count {
    return;
  }
  let own = id.x - instance * threads;
  let volume = focusedVolume();
  let frame = frameOf(Format(FLOAT, select(4u, 8u, WIDE), 3u, 4u), Split(boxes[0].middle, boxes[0].half), b.firstMatrix + instance);
  if BY_NODE && !isInView(boxes[1u + own], frame, volume) {
    return;
  }
  let span = select(1u, 32u, BY_NODE);
  for (var leaf = span * own; leaf < min(span * (own + 1u), b.leaves); leaf++) {
    if isInView(boxes[1u + nodes + leaf], frame, volume) { found.list[atomicAdd(&found.claimed, 1u)] = instance * b.leaves + leaf; }
  }
}
