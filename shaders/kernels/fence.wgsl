// Clears the mark on a view's slot, which tells the CPU that the commands recorded with it have been submitted.
// #include "../common/view/view.wgsl"

// The start of a View.
struct ViewHead {
  lens: Lens,
  pending: u32,
}

@group(0) @binding(1) var<storage, read_write> slot: ViewHead;

@compute @workgroup_size(1)
fn fence() {
  slot.pending = 0u;
}
