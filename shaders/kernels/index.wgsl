// Lists the leaves of a spatial index that are in view. A thread has a leaf of one instance, or a node of 32.
// #include "../common/spatial/leaf-boxes.wgsl"

override BY_NODE = false; // Few threads suit a software adapter, and would starve a real GPU.
override FOCUS = 0u; // 0 for the whole view, or else 1 more than a place in `view.focus`.

fn isInView(box: Box, frame: Placement, volume: Volume) -> bool {
  return select(box.half.w > 0.0, !isOutside(solidOf(frame, box.middle.xyz, box.half.xyz), volume), box.half.w == 0.0);
}

@compute @workgroup_size(THREADS)
fn findLeaves(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let nodes = nodesOf(b);
  let threads = select(b.leaves, nodes, BY_NODE);
  let instance = id.x / threads;
  if instance * b.indexedNow >= b.count {
    return;
  }
  let own = id.x - instance * threads;
  var extent = vec4f(view.lens.low.xy, view.lens.high.xy);
  if FOCUS > 0u { extent = view.focus[max(FOCUS, 1u) - 1u]; }
  let volume = volumeWithin(extent);
  let frame = boxFrameOf(b, instance);
  if BY_NODE && !isInView(boxes[1u + own], frame, volume) {
    return;
  }
  let span = select(1u, 32u, BY_NODE);
  for (var leaf = span * own; leaf < min(span * (own + 1u), b.leaves); leaf++) {
    if isInView(boxes[1u + nodes + leaf], frame, volume) { found.list[atomicAdd(&found.claimed, 1u)] = instance * b.leaves + leaf; }
  }
}
