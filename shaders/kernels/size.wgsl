// Only the GPU knows how long some lists are. This sizes the dispatches that work on one, and readies it for next time.
// #include "../common/view/view.wgsl"

// The start of Crossings, Candidates or a LeafList.
struct ListHead {
  claimed: atomic<u32>,
  count: u32,
}

struct Size {
  threadsEach: u32, // The threads to start for each entry of the list.
}

@group(1) @binding(0) var<uniform> size: Size;
@group(1) @binding(1) var<storage, read_write> list: ListHead;
@group(1) @binding(2) var<storage, read_write> workgroups: array<u32, 3>;

@compute @workgroup_size(1)
fn sizeDispatch() {
  list.count = atomicExchange(&list.claimed, 0u);
  workgroups[0] = (list.count * size.threadsEach + THREADS - 1u) / THREADS;
  workgroups[1] = 1u;
  workgroups[2] = 1u;
}
