// Lists the leaves of a spatial index that a query reaches. A thread has a leaf of one instance, or a node of 32.
// #include "../common/spatial/leaf-boxes.wgsl"

// Whether a thread has a node. Few threads suit a software adapter, and would starve a real GPU.
override BY_NODE = false;
// The query, as view.wgsl numbers them. The default is IN_VIEW.
override FOCUS = 0u;

fn reachesVolume(box: Box, placement: Placement, volume: Volume) -> bool {
  let reaches = !isOutside(placeIndexBox(placement, box), volume);
  return select(box.coverage == UNBOUNDED, reaches, box.coverage == BOUNDED);
}

@compute @workgroup_size(THREADS)
fn findLeaves(@builtin(global_invocation_id) id: vec3u) {
  let b = batch;
  let nodes = nodeCount(b);
  let threadsPerInstance = select(b.leaves, nodes, BY_NODE);
  let instance = id.x / threadsPerInstance;
  if instance * b.liveIndexedCount >= b.count {
    return;
  }
  let thread = id.x - instance * threadsPerInstance;

  var extent = viewExtent();
  if FOCUS != IN_VIEW { extent = focusExtent(FOCUS); }
  let volume = volumeWithin(extent);
  let placement = boxPlacement(boxes.origin, b.firstMatrix + instance);
  if BY_NODE && !reachesVolume(boxes.list[thread], placement, volume) {
    return;
  }

  let leavesPerThread = select(1u, LEAVES_PER_NODE, BY_NODE);
  let first = leavesPerThread * thread;
  let end = min(first + leavesPerThread, b.leaves);
  for (var leaf = first; leaf < end; leaf++) {
    if reachesVolume(boxes.list[nodes + leaf], placement, volume) {
      found.list[atomicAdd(&found.claimed, 1u)] = instance * b.leaves + leaf;
    }
  }
}
